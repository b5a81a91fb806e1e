"""Set-up as people meet it: the oldest versions that are allowed, and a home that cannot be locked."""

import os
import shutil
import subprocess
import sys

from support import ROOT

PROGRAM = """
import eitshape
from eitshape.forward.closed_forms import concentric_ball
tank = {"electrodes": {"count": 8}}
eitshape.Reconstructor.for_setup(tank, 0.1).reconstruct(*eitshape.simulate("disk", setup=tank)).save("flat")
eitshape.Reconstructor.for_ball(8, 0.3).reconstruct(concentric_ball(0.4, 2, 8)).save("solid")
assert all(eitshape.load_result(name).objects[0] for name in ("flat", "solid"))
"""


def call(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == 0, done.stdout[-4000:]


def test_the_lowest_versions_work(tmp_path):
    tools = tmp_path / "env/bin"
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    install = ["uv", "pip", "install", "-q", "-p", tools / "python"]
    call(*install, "--resolution", "lowest-direct", "--only-binary", "meshpy", "-r", ROOT / "pyproject.toml")
    call(*install, "--no-deps", ROOT)
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{tools}:/usr/bin:/bin", "PYTHONPATH": ""}}
    call("python", "-c", PROGRAM, **options)
    call("eitshape", "init", ".", **options)
    assert "eitshape @ file:" in (tmp_path / "environment.yml").read_text()
    call(
        "snakemake",
        "results/smoke/config.yaml",
        "--cores",
        "2",
        "--configfile",
        "config/smoke.yaml",
        **options,
    )
    call("snakemake", "--dry-run", "--profile", "workflow/profiles/slurm", **options)


def test_run_sets_up_where_locks_fail(tmp_path):
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "bin").mkdir()
    maker = 'case "$2" in venv) mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; cp "$0" "$4/bin/uv";; esac'
    for name, body in (("flock", "exit 65"), ("python3", maker)):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    call(tmp_path / "run", "true", env={"PATH": f"{tmp_path / 'bin'}:/usr/bin:/bin"})
    assert (tmp_path / ".venv/stamp").is_file()
