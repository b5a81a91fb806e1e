"""Installed elsewhere, from a wheel or a git URL, eitshape runs both the paper and a tank."""

import shutil

import pytest

from support import ROOT, call, installed, wheel

PROGRAM = """
import eitshape
from eitshape.forward.closed_forms import concentric_ball
tank = {"electrodes": {"count": 8}}
eitshape.Reconstructor.for_setup(tank, 0.1).reconstruct(*eitshape.simulate("disk", setup=tank)).save("flat")
eitshape.Reconstructor.for_ball(8, 0.3).reconstruct(concentric_ball(0.4, 2, 8)).save("solid")
assert all(eitshape.load_result(name).objects[0] for name in ("flat", "solid"))
"""
STUDY = """
grid: {shapes: disk, m: 8, h: 0.2}
measurements: {data: U.csv, reference: U_reference.csv, setup: goemf, h: 0.1}
"""


@pytest.mark.slow
def test_the_wheel_works_with_the_lowest_versions(tmp_path):
    lowest = ["--resolution", "lowest-direct", "--only-binary", "meshpy", "-r", ROOT / "pyproject.toml"]
    run = installed(tmp_path, wheel(tmp_path), *lowest)
    run("python", "-c", PROGRAM)
    run("eitshape", "init", ".")
    assert "eitshape @ file:" in (tmp_path / "environment.yml").read_text()
    run(*["snakemake", "results/smoke/config.yaml", "--cores", "2", "--configfile", "config/smoke.yaml"])
    run(*["snakemake", "--dry-run", "--profile", "workflow/profiles/slurm"])


@pytest.mark.slow
def test_the_git_url_runs_a_study_with_a_tank(tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    call("git", "init", "-q", cwd=source)
    call("git", "add", ".", cwd=source)
    call(
        "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "copy", cwd=source
    )
    run = installed(tmp_path, f"git+{source.as_uri()}", "-c", ROOT / "requirements.txt")
    run("eitshape", "init", ".")
    (tmp_path / "both.yaml").write_text(STUDY)
    run(*["eitshape", "simulate", "disk", "--setup", "goemf", "-o", "U.csv"])
    targets = ["results/both/measurements/U", "results/both/figures/heatmap_dice.png"]
    run(*["snakemake", *targets, "--cores", "2", "--configfile", "both.yaml"])
    assert "eitshape @ git+file:" in (tmp_path / "environment.yml").read_text()
    assert "conductive" in (tmp_path / "results/both/measurements/U/U/objects.csv").read_text()
    assert (tmp_path / "results/both/figures/heatmap_dice.png").is_file()
