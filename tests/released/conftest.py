import io
import subprocess
import tarfile

import pytest

from support import ROOT

RELEASE = "7150311"


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The files of the released commit."""
    done = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, f"these tests need the commit {RELEASE}; fetch the whole history"
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder
