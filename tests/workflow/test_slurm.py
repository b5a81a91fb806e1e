import shutil
import subprocess
import sys

import pandas as pd
import pytest

from eitshape import lab
from eitshape.stages import plan_run
from eitshape_workflow.study_folder import write_study
from support import ROOT, snakemake

SMOKE = ("--configfile", ROOT / "config/smoke.yaml")


def test_memory_and_time_grow_with_m_and_h():
    def needs(m, h):
        plan = plan_run(ROOT, [SMOKE[1]], {"grid": {"shapes": "loop", "m": m, "h": h}})
        [job] = plan["needs"]["job"].values()
        return job

    small, more, finer = needs(32, 0.02), needs(128, 0.02), needs(128, 0.01)
    assert all(small[key] < more[key] < finer[key] for key in ("mem_mb", "runtime"))


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(path.name, marks=() if path.stem == "comparison" else pytest.mark.slow)
        for path in sorted(ROOT.glob("config/*.yaml"))
    ],
)
def test_each_shipped_config_plans_under_the_profile(name, tmp_path, request):
    has_measured_data = name in ("measured.yaml", "ranking.yaml")
    needs_lab = has_measured_data or "benchmark:" in (ROOT / "config" / name).read_text()
    if needs_lab and not lab.folder():
        pytest.skip("this config needs the lab")
    write_study(tmp_path)
    if has_measured_data:
        (tmp_path / "data").symlink_to(request.getfixturevalue("data").resolve())
    profile = ("--profile", "workflow/profiles/slurm")
    assert "verify_run" in snakemake(tmp_path, "--dry-run", *profile, "--configfile", f"config/{name}").stdout


@pytest.mark.slow
def test_a_cluster_run_equals_a_local_one(tmp_path, tmp_path_factory):
    if missing := [
        name
        for name in ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare")
        if not shutil.which(name)
    ]:
        pytest.skip(f"Slurm is not installed: no {', '.join(missing)}")
    if subprocess.run(["unshare", "-nm", "true"], capture_output=True).returncode:
        pytest.skip("a private network for Slurm needs root")
    state, local = tmp_path_factory.mktemp("s"), tmp_path_factory.mktemp("local")
    table = "results/smoke/tables/metrics.csv"
    tuned = (*SMOKE, "--config", "compare={tune: 1}")
    command = [
        "unshare",
        "-nm",
        ROOT / "tests/workflow/slurm.sh",
        state,
        "timeout",
        "600",
        sys.executable,
        "-m",
        "snakemake",
    ]
    command += ["-s", ROOT / "Snakefile", "--profile", ROOT / "workflow/profiles/slurm", "--slurm-no-account"]
    command += [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
        *tuned,
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    jobs = (state / "jobs").read_text().split()
    assert 0 < len(jobs) < len(list(tmp_path.glob("results/*/logs/**/*.log"))) / 2
    assert (tmp_path / "results/smoke/verified.txt").is_file()
    snakemake(local, table, *tuned)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / table), pd.read_csv(local / table), rtol=1e-9)
