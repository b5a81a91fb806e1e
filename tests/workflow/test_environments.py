"""What pyproject.toml allows, works: one study gives the same tables and figures under all those versions."""

import re
import shutil
import subprocess
from itertools import count

import pandas as pd
import pytest

from eitshape_workflow.study_folder import write_study
from support import (
    ROOT,
    assert_held_to_every_file,
    call,
    installed,
    keep_differences,
    need_package_index,
    snakemake,
    wheel,
    write_files,
)

pytestmark = pytest.mark.slow
KNOWN_PYTHON = 14  # all of them have wheels for Python 3.14
RUN = ("--configfile", "s.yaml")
# The shapes and methods are not in alphabetical order, which is what scrambled the pairs under pandas 2.
STUDY = {
    "s.yaml": """
python: m.py
grid:
  shapes: [random, loop, arch]
  seeds: 3
  noise: [5%, 1%]
  m: 8
  h: 0.15
  alpha: [auto, 1e-3]
  method: [direct, pooled, factorization]
compare: {baseline: direct, tune: 1}
convergence: {shapes: disk, h: [0.4, 0.3, 0.2], degree: 0}
""",
    "m.py": """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

POOL = []

def _solve(matrix, data):
    return data @ np.linalg.solve(matrix @ matrix.T + 1e-6 * np.eye(len(matrix)), matrix)

def pooled(data, solver):
    if not POOL:
        POOL.append(ProcessPoolExecutor(1, get_context("spawn")))
    return POOL[0].submit(_solve, solver.sensitivity, data.ravel()).result()
""",
    "zoo.py": """
from eitshape.stages import save_figure
from figure_zoo import KINDS, figure_of

for draw, path in zip(KINDS.values(), snakemake.output):
    save_figure(figure_of(draw), path, dpi=30)
""",
    "figure_zoo.py": (ROOT / "tests/figure_zoo.py").read_text(encoding="utf-8"),
}
RULE = """
from figure_zoo import KINDS

rule zoo:
    output: expand("results/s/figures/zoo/{kind}.png", kind=KINDS)
    script: "zoo.py"
"""


@pytest.fixture(scope="module")
def pinned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pinned")
    write_study(folder)
    write_files(folder, STUDY | {"Snakefile": (folder / "Snakefile").read_text() + RULE})
    snakemake(folder, "accept", *RUN)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return wheel(tmp_path_factory.mktemp("wheel"))


def lowest(home, source):
    options = ["--resolution", "lowest-direct", "--only-binary", "meshpy", "-r", ROOT / "pyproject.toml"]
    return installed(home, source, *options)


def newest(home, source):
    return installed(home, source, "--upgrade")


def newest_python(home, source):
    """Takes from conda-forge the newest Python for which our dependencies have wheels."""
    if not shutil.which("micromamba"):
        pytest.skip("micromamba, which brings the newest Python, is not installed")
    version = next(f"3.{minor}" for minor in count(KNOWN_PYTHON) if not has_wheels(f"3.{minor + 1}"))
    call("micromamba", "create", "-qy", "-p", home / "python", "-c", "conda-forge", f"python={version}")
    return installed(home, source, python=home / "python/bin/python")


def has_wheels(version):
    compiled = b"h5py\nmatplotlib\nmeshpy\nnumpy\npandas\npyamg\nscikit-image\nscipy\nshapely"
    command = ["uv", "pip", "compile", "--python-version", version, "--only-binary", ":all:", "-"]
    return subprocess.run(command, input=compiled, capture_output=True).returncode == 0


@pytest.mark.parametrize("environment", [lowest, newest, newest_python])
def test_a_study_gives_the_pinned_tables_and_figures(environment, pinned, built, tmp_path):
    run = environment(tmp_path, built)
    study = shutil.copytree(pinned, tmp_path / "study", ignore=shutil.ignore_patterns(".*", "shared"))
    shutil.rmtree(study / "results/s")
    try:
        assert_held_to_every_file(run("snakemake", "regression", "--cores", "2", *RUN, cwd=study))
    finally:
        keep_differences(study)
    for name in ("metrics", "paired", "tuning", "convergence"):
        tables = (pd.read_csv(folder / f"results/s/tables/{name}.csv") for folder in (study, pinned))
        pd.testing.assert_frame_equal(*tables, rtol=1e-4)
    assert "Nothing to be done" in run("snakemake", "--cores", "2", *RUN, cwd=study)
    plan = run("snakemake", "-nF", "--profile", "workflow/profiles/slurm", *RUN, cwd=study)
    assert "verify_run" in plan


def test_a_clone_runs_after_pip_install_and_versions_txt_names_its_commit(tmp_path):
    need_package_index()
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    clone = shutil.copytree(
        ROOT, tmp_path / "clone", ignore=shutil.ignore_patterns(".*", "reference", "__pycache__")
    )
    shutil.rmtree(clone / "results")
    call("git", "init", "-q", cwd=clone)
    call("git", "add", ".", cwd=clone)
    call("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "copy", cwd=clone)
    run = installed(tmp_path, clone, "-c", ROOT / "requirements.txt")
    assert "replication" in run("snakemake", "--dry-run", cwd=clone)
    smoke = ("snakemake", "--cores", "2", "--configfile", "config/smoke.yaml")
    run(*smoke, cwd=clone)
    commit = call("git", "rev-parse", "HEAD", cwd=clone).strip()
    assert re.search(rf"^eitshape==\S+\+g{commit}$", (clone / "results/smoke/versions.txt").read_text(), re.M)
    assert "Nothing to be done" in run(*smoke, cwd=clone)
    with (clone / "scripts/metrics.py").open("a") as file:
        file.write("EDITED = True\n")
    assert "scripts/metrics.py has changed" in run(*smoke, "--dry-run", cwd=clone)


def test_versions_txt_is_of_the_environment_of_the_job(tmp_path):
    """As under `--sdm conda`, the job here finds another version than the Snakemake that starts it."""
    write_study(tmp_path)
    write_files(tmp_path, {"other/xlrd-99.dist-info/METADATA": "Name: xlrd\nVersion: 99\n"})
    with (tmp_path / "Snakefile").open("a") as file:
        file.write('shell.prefix("export PYTHONPATH=other; ")\n')
    snakemake(tmp_path, "results/smoke/versions.txt", "--configfile", "config/smoke.yaml")
    assert "xlrd==99" in (tmp_path / "results/smoke/versions.txt").read_text()
