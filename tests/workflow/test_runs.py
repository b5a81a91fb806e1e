import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import yaml

from eitshape.analysis.tables import within
from support import ROOT, matrix_of, snakemake

SMOKE = ("--configfile", ROOT / "config/smoke.yaml")
TABLE = "results/smoke/tables/metrics.csv"


def planned(folder, *arguments):
    lines = snakemake(folder, "--dry-run", *arguments).stdout.splitlines()
    return {line.split()[1].rstrip(":") for line in lines if line.startswith(("rule ", "localrule "))}


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with space")
    snakemake(folder, *SMOKE)
    return folder


def test_a_run_keeps_its_config_versions_and_logs(smoke):
    table = pd.read_csv(smoke / TABLE)
    assert len(table) == 8
    assert table[table.alpha_rule == "auto"].dice.min() > 0.7
    assert "noise:\n  - 0.01" in (smoke / "results/smoke/config.yaml").read_text()
    assert f"numpy=={np.__version__}" in (smoke / "results/smoke/versions.txt").read_text()
    assert {path.read_text().split("\n")[0] for path in smoke.glob("results/*/logs/**/*.log")} == {
        "BLAS threads: 1"
    }


def test_only_what_changed_is_planned(smoke):
    assert planned(smoke, *SMOKE) == set()
    for change in ("grid={alpha: [paper, auto, 1e-5]}", "run=other"):
        rules = planned(smoke, *SMOKE, "--config", change)
        assert "reconstruct" in rules
        assert not rules & {"mesh", "forward"}


@pytest.mark.parametrize(
    ("module", "rerun", "kept"),
    [("plotting/style", "sweep_figures", "metrics"), ("inverse/alpha", "reconstruct", "forward")],
)
def test_a_change_under_src_reruns_what_it_affects(smoke, tmp_path, monkeypatch, module, rerun, kept):
    shutil.copytree(ROOT / "src/eitshape", tmp_path / "eitshape")
    with (tmp_path / f"eitshape/{module}.py").open("a") as file:
        file.write("CHANGED = True\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    rules = planned(smoke, *SMOKE)
    assert rerun in rules
    assert kept not in rules


def test_one_row_is_drawn_on_demand(smoke):
    target = f"results/smoke/figures/rows/{pd.read_csv(smoke / TABLE).row[3]}.png"
    snakemake(smoke, target, *SMOKE)
    assert (smoke / target).stat().st_size > 10_000


def test_a_killed_and_grown_run_changes_no_value(smoke, tmp_path):
    arguments = [TABLE, *SMOKE, "--config", "grid={seeds: 3, noise: [5%, 1%], alpha: [1e-3, auto, paper]}"]
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", *arguments]
    with subprocess.Popen(
        command, cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL
    ) as process:
        while not list(tmp_path.glob("results/smoke/reconstructions/*")) and process.poll() is None:
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (tmp_path / TABLE).exists()
    snakemake(tmp_path, *arguments, "--unlock")
    snakemake(tmp_path, *arguments, "--rerun-incomplete")
    before, after = (pd.read_csv(folder / TABLE, index_col="row") for folder in (smoke, tmp_path))
    pd.testing.assert_frame_equal(after.loc[before.index], before, rtol=1e-8)


def test_a_mistake_stops_the_run_before_any_job(tmp_path):
    done = snakemake(tmp_path, "--config", "grid={m: 7}", check=False)
    assert done.returncode == 2
    assert "grid: m: 7 must be even" in done.stdout
    assert "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


def test_odd_names_electrodes_and_measured_files(tmp_path):
    name = "../$\\frac{ `touch x` </script><b>é"
    np.save(tmp_path / "V {1}.npy", matrix_of("disk")[:8, :8])
    config = {
        "run": "my run",
        "shapes": {
            name: {"inclusions": {"shape": "disk", "center": [0.4, 0], "radius": 0.3, "conductivity": 3}}
        },
        "grid": {"shapes": name, "electrodes": 12, "protocol": ["adjacent", "skip-2"], "h": 0.1},
        "measurements": {"name": name, "data": "V {1}.npy", "h": 0.1, "negate": True},
    }
    (tmp_path / "odd.yaml").write_text(json.dumps(config), encoding="utf-16")
    snakemake(tmp_path, "--config", "file=odd.yaml")
    table = pd.read_csv(tmp_path / "results/my run/tables/metrics.csv")
    assert (list(table["shape"]), list(table.protocol)) == ([name] * 2, ["adjacent", "skip-2"])
    assert table.dice.min() > 0.8
    assert "<b>" not in (tmp_path / "results/my run/tables/metrics.html").read_text()
    [summary] = tmp_path.glob("results/my run/measurements/*/V {1}/summary.json")
    assert '"resistive"' in summary.read_text()
    snakemake(tmp_path, "--report", "report.html", "--config", "file=odd.yaml")
    assert "</script><b>" not in (tmp_path / "report.html").read_text()
    assert not list(tmp_path.rglob("x"))


def test_the_benchmark_rules(tmp_path):
    (tmp_path / "b.yaml").write_text("benchmark: {scenes: 2, methods: [paper, pyeit, direct]}")
    snakemake(tmp_path, "--configfile", "b.yaml")
    scores = pd.read_csv(tmp_path / "results/b/tables/benchmark.csv", index_col="method").mean_score
    assert scores["direct"] > scores["pyeit"] > 0.2
    assert (tmp_path / "results/b/figures/gallery_tuning.png").is_file()


def test_names_stay_as_typed_and_curves_follow_the_axes_that_vary(tmp_path):
    disk = {"inclusions": [{"shape": "disk", "radius": 0.3, "conductivity": 2}]}
    grid = {"shapes": ["None", "NA", "two-circles"], "m": 8, "h": ["1/4", "1/8"], "seeds": [3, 7]}
    (tmp_path / "a.yaml").write_text(json.dumps({"shapes": {"None": disk, "NA": disk}, "grid": grid}))
    run, options = tmp_path / "results/1.10", ("--configfile", "a.yaml", "--config", "run=1.10")
    snakemake(tmp_path, "results/1.10/config.yaml", "results/1.10/figures/error_against_h.png", *options)
    metrics, summary = (
        pd.read_csv(run / f"tables/{n}.csv", keep_default_na=False) for n in ("metrics", "summary")
    )
    assert (
        set(summary["shape"])
        == set(within(summary, yaml.safe_load((run / "config.yaml").read_text())["grid"])["shape"])
        == {"None", "NA", "two_circles"}
    )
    assert (set(metrics.seed), set(metrics.h)) == ({3, 7}, {0.25, 0.125})
    assert set(re.findall(r"error_against_(\w+)", snakemake(tmp_path, "--dry-run", *options).stdout)) == {"h"}
