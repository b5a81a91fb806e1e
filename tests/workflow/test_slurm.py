import shutil
import subprocess
import sys

import pandas as pd
import pytest

from eitshape.stages import plan_run
from support import ROOT, snakemake

SMOKE = ("--configfile", ROOT / "config/smoke.yaml")


def test_memory_and_time_grow_with_m_and_h():
    def needs(m, h):
        plan = plan_run(ROOT, [SMOKE[1]], {"grid": {"shapes": "loop", "m": m, "h": h}})
        [job] = plan["needs"]["job"].values()
        return job

    small, more, finer = needs(32, 0.02), needs(128, 0.02), needs(128, 0.01)
    assert all(small[key] < more[key] < finer[key] for key in ("mem_mb", "runtime"))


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
        table,
        "results/smoke/figures/heatmap_dice.png",
        "results/smoke/versions.txt",
    ]
    command += ["-s", ROOT / "Snakefile", "--profile", ROOT / "workflow/profiles/slurm", "--slurm-no-account"]
    command += [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
        *SMOKE,
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    jobs = (state / "jobs").read_text().split()
    assert 0 < len(jobs) < len(list(tmp_path.glob("results/*/logs/**/*.log"))) / 2
    snakemake(local, table, *SMOKE)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / table), pd.read_csv(local / table), rtol=1e-9)
