"""A record follows all that a job reads, and nothing that the job only makes for itself."""

import ctypes
import importlib
import os
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from eitshape import InputError
from eitshape_workflow.depends import paths_under_depends
from eitshape_workflow.staleness import contents
from eitshape_workflow.staleness.chain import Inspector, Step, makers_among
from eitshape_workflow.staleness.records import record_path, recording
from eitshape_workflow.staleness.verification import Chain, verify_chain
from studies import in_a_fork
from support import write_files


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "study/results").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.syspath_prepend(tmp_path / "study")
    return tmp_path / "study"


def step(output="results/out"):
    return Step(contents.digest_of(None), (), (output,))


def job(work, output="results/out"):
    def recorded():
        with recording(None, [], [output]):
            Path(output).write_text(str(work()))
        return True

    time.sleep(0.02)  # a file system's clock lags by a tick, and the sources must be older than the job
    assert in_a_fork(recorded)


def cause(output="results/out"):
    return Inspector(makers_among([])).why_stale(step(output))


def assert_followed(work, change, name):
    job(work)
    assert cause() is None
    change()
    assert name in cause()


def test_a_link_that_is_resolved(folder):
    write_files(folder, {"1/gain.txt": "1", "2/gain.txt": "2"})
    Path("latest").symlink_to("1")

    def point_elsewhere():
        Path("latest").unlink()
        Path("latest").symlink_to("2")

    assert_followed(lambda: Path("latest/gain.txt").resolve().read_text(), point_elsewhere, "latest")


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_compiled_library():
    def compile_library(gain=2):
        command = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", "gain.so"]
        subprocess.run(command, input=f"int gain() {{ return {gain}; }}", text=True, check=True)

    compile_library(1)
    assert_followed(lambda: ctypes.CDLL("./gain.so").gain(), compile_library, "gain.so")


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="there is no /dev/shm")
def test_a_file_in_memory():
    with tempfile.NamedTemporaryFile(dir="/dev/shm") as file:
        assert_followed(Path(file.name).read_text, lambda: Path(file.name).write_text("2"), file.name)


@pytest.mark.parametrize("place", ["settings_here.py", "site-packages/settings_here/__init__.py"])
def test_a_module_that_was_not_found(folder, monkeypatch, place):
    (folder / "site-packages").mkdir()
    monkeypatch.syspath_prepend(folder / "site-packages")

    def optional():
        try:
            import settings_here  # noqa: F401
        except ImportError:
            return 1

    assert_followed(optional, lambda: write_files(folder, {place: ""}), "settings_here")


@pytest.mark.parametrize(("origin", "is_followed"), [("direct_url.json", True), ("REQUESTED", False)])
def test_a_package_from_a_path_counts_by_its_code_and_one_from_an_index_by_its_version(
    folder, monkeypatch, origin, is_followed
):
    site = folder.parent / "site-packages"
    write_files(
        site,
        {
            "mylab.py": "A = 1",
            "my_lab-1.dist-info/RECORD": "mylab.py,,\n",
            f"my_lab-1.dist-info/{origin}": "",
        },
    )
    monkeypatch.syspath_prepend(site)
    job(lambda: importlib.import_module("mylab").A)
    (site / "mylab.py").write_text("A = 2")
    assert bool(cause()) == is_followed
    (site / "my_lab-1.dist-info").rename(site / "my_lab-2.dist-info")
    assert cause()


def test_a_copy_follows_a_path_that_still_leads_into_the_original(folder, monkeypatch):
    (folder / "gain.txt").write_text("1")
    job((folder / "gain.txt").read_text)
    monkeypatch.chdir(shutil.copytree(folder, folder.with_name("copy")))
    assert cause() is None
    (folder / "gain.txt").write_text("2")
    assert "gain.txt" in cause()


def in_a_temporary_folder():
    with tempfile.TemporaryDirectory() as name:
        Path(name, "results").mkdir()
        np.save(Path(name, "V.npy"), [1])
        return np.load(Path(name, "V.npy")), list(Path(name).iterdir())


def from_another_process(removes=True):
    subprocess.run("echo $$ > answer.txt", shell=True, check=True)
    answer = Path("answer.txt").read_text()
    if removes:
        Path("answer.txt").unlink()
    return answer


def under_a_fixed_name():
    Path("answer.txt").write_text(str(os.getpid()))
    return Path("answer.txt").read_text()


@pytest.mark.parametrize(
    "work",
    [in_a_temporary_folder, from_another_process, lambda: from_another_process(False), under_a_fixed_name],
)
def test_scratch_files_rerun_nothing(work):
    job(work)
    job(work, "results/other")
    assert cause() is None and cause("results/other") is None
    Path("answer.txt").unlink(missing_ok=True)
    assert cause() is None


def test_a_file_that_a_job_left_counts_if_someone_else_changes_it():
    assert_followed(under_a_fixed_name, lambda: Path("answer.txt").write_text("mine"), "answer.txt")


@pytest.mark.parametrize("command", ["echo 2 > data/gain.txt", "rm data/gain.txt", "touch data/more.txt"])
def test_a_source_that_changes_while_the_job_runs_leaves_it_stale(folder, command):
    write_files(folder, {"data/gain.txt": "1"})
    job(lambda: ([path.read_text() for path in Path("data").iterdir()], subprocess.run(command, shell=True)))
    assert "data" in cause()


def test_the_check_waits_for_a_record_that_is_late():
    job(lambda: 1)
    late = record_path("results/out").rename("late")
    with pytest.raises(InputError, match="no record"):
        verify_chain(Chain([step()]))
    threading.Timer(0.2, late.rename, [record_path("results/out")]).start()
    verify_chain(Chain([step()], latency_wait=60))


def test_a_large_file_is_read_once_until_it_changes(monkeypatch):
    monkeypatch.setattr(contents, "SETTLED_NANOSECONDS", 0)
    readings, hash_file = [], contents._hash_file
    monkeypatch.setattr(contents, "_hash_file", lambda path: readings.append(path) or hash_file(path))
    digests = []
    for letter in (b"a", b"b"):
        time.sleep(0.02)
        Path("large").write_bytes(letter * contents.LARGE_BYTES)
        os.utime("large", (1e9, 1e9))
        digests += [contents.content_digest("large") for _ in range(2)]
    assert len(readings) == len(set(digests)) == 2


@pytest.mark.parametrize(
    ("pattern", "paths"),
    [
        ("nets/*.pt", ["nets/a.pt", "nets/new.pt"]),
        ("./nets/new.pt", ["nets/new.pt"]),
        ("**/*.pt", ["nets/a.pt", "nets/new.pt"]),
        ("trained/weights.h5", ["trained"]),
        ("nets", ["nets/a.pt", "nets/new.pt"]),
    ],
)
def test_depends_takes_what_rules_will_make(folder, pattern, paths):
    write_files(folder, {"nets/a.pt": ""})
    made = ["nets/new.pt", "other.txt", "trained"]
    assert paths_under_depends([pattern], made) == paths
    with pytest.raises(InputError, match="no file matches lost.h5"):
        paths_under_depends([pattern, "lost.h5"], made)
