import os

# The tests run in several processes, each of which should keep to one core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Hundreds of short jobs would each compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest

from eitshape import Reconstructor
from support import DATA


@pytest.fixture(scope="session")
def solver():
    return Reconstructor.for_disk(m=32, h=0.02)


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"the measured data are not in {DATA}; set EITSHAPE_DATA")
    return DATA
