"""Fixtures of the paper's tests and the lab's."""

import pytest

from eitshape import Reconstructor
from support import DATA, RELEASES, released_files


@pytest.fixture(scope="session")
def solver():
    return Reconstructor.for_disk(m=32, h=0.02)


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """The files of a released commit, in a folder of its name."""
    return released_files(request.param, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the measured data are not in {DATA}; set EITSHAPE_DATA")
    return DATA
