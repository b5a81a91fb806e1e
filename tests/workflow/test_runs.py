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

from support import ROOT, rules_in, snakemake

SMOKE = ("--configfile", ROOT / "config/smoke.yaml")
TABLE = "results/smoke/tables/metrics.csv"


def planned(folder, *arguments):
    return set(rules_in(snakemake(folder, "--dry-run", *arguments).stdout))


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
    [("plotting/style", "heat_maps", "metrics"), ("inverse/alpha", "reconstruct", "forward")],
)
def test_a_change_under_src_reruns_what_it_affects(smoke, tmp_path, monkeypatch, module, rerun, kept):
    shutil.copytree(ROOT / "src/eitshape", tmp_path / "eitshape")
    with (tmp_path / f"eitshape/{module}.py").open("a") as file:
        file.write("CHANGED = True\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    rules = planned(smoke, *SMOKE)
    assert rerun in rules
    assert kept not in rules


@pytest.mark.parametrize(
    ("library", "rules"),
    [
        (
            "scikit_fem",
            {
                "forward",
                "reconstruct",
                "metrics",
                "tables",
                "heat_maps",
                "score_curves",
                "error_curves",
                "page_of_rows",
            },
        ),
        ("matplotlib", {"heat_maps", "score_curves", "error_curves"}),
        ("openpyxl", set()),
    ],
)
def test_another_version_of_a_library_reruns_the_jobs_that_use_it(
    smoke, tmp_path, monkeypatch, library, rules
):
    (tmp_path / f"{library}-99.0.dist-info").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert planned(smoke, *SMOKE) == rules | {"provenance", "page_of_run", "verify_run", "all"}


def test_the_jobs_table_has_the_plan(smoke):
    jobs = pd.read_csv(smoke / "results/smoke/tables/jobs.csv")
    assert jobs[["shape", "m", "rows"]].values.tolist() == [["egg", 16, 4], ["loop", 16, 4]]


def test_one_row_is_drawn_on_demand(smoke):
    target = f"results/smoke/figures/rows/{pd.read_csv(smoke / TABLE).row[3]}.png"
    snakemake(smoke, target, *SMOKE)
    assert (smoke / target).stat().st_size > 10_000


@pytest.mark.slow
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


@pytest.mark.slow
def test_rows_are_reconstructed_before_any_is_scored(tmp_path):
    snakemake(tmp_path, TABLE, *SMOKE, "--config", "grid={m: [8, 12]}", "--cores", "1")
    reconstructed, scored = (
        [path.stat().st_mtime for path in tmp_path.glob(f"results/smoke/{pattern}")]
        for pattern in ("reconstructions/*.npz", "metrics/*.csv")
    )
    assert len(reconstructed) == len(scored) == 4
    assert max(reconstructed) < min(scored)


def test_a_mistake_stops_the_run_before_any_job(tmp_path):
    done = snakemake(tmp_path, "--config", "grid={m: 7}", check=False)
    assert done.returncode == 2
    assert "grid: m: 7 must be even" in done.stdout
    assert "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_names_stay_as_typed_and_curves_follow_the_axes_that_vary(tmp_path):
    disk = {"inclusions": [{"shape": "disk", "radius": 0.3, "conductivity": 2}]}
    grid = {"shapes": ["None", "NA", "two-circles"], "m": 8, "h": ["1/4", "1/8"], "seeds": [3, 7]}
    (tmp_path / "a.yaml").write_text(json.dumps({"shapes": {"None": disk, "NA": disk}, "grid": grid}))
    run, options = tmp_path / "results/1.10", ("--configfile", "a.yaml", "--config", "run=1.10")
    snakemake(tmp_path, "results/1.10/config.yaml", "results/1.10/figures/error_against_h.png", *options)
    metrics, summary = (
        pd.read_csv(run / f"tables/{n}.csv", keep_default_na=False) for n in ("metrics", "summary")
    )
    assert set(summary["shape"]) == set(summary["shape"][summary.in_grid]) == {"None", "NA", "two_circles"}
    assert (set(metrics.seed), set(metrics.h)) == ({3, 7}, {0.25, 0.125})
    assert set(re.findall(r"error_against_(\w+)", snakemake(tmp_path, "--dry-run", *options).stdout)) == {"h"}
