"""A folder that a released `eitshape init` wrote, run against today's package."""

import ast
import json
import os
import shutil
import subprocess
import sys
from importlib import import_module

import pandas as pd
import pytest

from eitshape.cli.main import main
from eitshape.released import NAMES
from eitshape_workflow.regression.tables import table_differences
from support import ADJACENT, COMMAND, DATA, path_of, run_released, write_files

MIXED = """
grid: {shapes: loop, m: 8, electrodes: 12, h: 0.1, method: [direct, bounded]}
measurements: {data: U.csv, reference: U_reference.csv, setup: tank.yaml, h: 0.1, drop: 3}
benchmark: {scenes: 1, methods: [paper, direct]}
"""


def has_no_copy_of_the_rules(release):
    return (release / "workflow/lib/eitshape_workflow").is_dir()


@pytest.fixture
def study(release, tmp_path):
    if has_no_copy_of_the_rules(release):
        run_released(release, COMMAND, "init", tmp_path / "study")
        return tmp_path / "study"
    shutil.copytree(
        release, tmp_path / "study", ignore=shutil.ignore_patterns("src", "tests", "results", "eitshape_lab")
    )
    return tmp_path / "study"


def snakemake(folder, *arguments, package=""):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    variables = os.environ | {"PYTHONPATH": str(package)}
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout + done.stderr


def test_every_name_that_it_imports_is_served(release):
    if has_no_copy_of_the_rules(release):
        pytest.skip("its study folders import only `eitshape.stages`, which the next test covers")
    rules = (release / "workflow/rules/common.smk").read_text().split("SHARED")[0]
    scripts = [
        path.read_text() for path in [*release.glob("scripts/*.py"), *release.glob("workflow/lib/*.py")]
    ]
    imports = [
        ast.unparse(node)
        for text in [rules, *scripts]
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("eitshape")
    ]
    assert len(imports) > 10
    subprocess.run([sys.executable, "-c", "\n".join(imports)], check=True)


def test_its_rules_plan_the_paper(study):
    snakemake(study, "--dry-run")


@pytest.mark.slow
def test_its_reference_still_holds_and_its_results_are_never_stale(study, release):
    if release.name in ("7150311", "3a9612b"):
        pytest.skip("this release has no `regression` for a user's method")
    files = {
        "m.py": "import deep\ndef mine(data, solver):\n    return deep.A * solver.reconstruct(data).kappa[0]"
    }
    files |= {"deep.py": "from deeper import A", "deeper.py": "A = 1"}
    write_files(study, files | {"s.yaml": "python: m.py\ngrid: {shapes: disk, m: 8, h: 0.2, method: mine}"})
    snakemake(study, "accept", "--configfile", "s.yaml", package=path_of(release))
    snakemake(study, "regression", "--configfile", "s.yaml")
    assert "Nothing to be done" in snakemake(study, "--configfile", "s.yaml")
    (study / "deeper.py").write_text("A = 3")
    with pytest.raises(AssertionError, match="1 of 1 rows changed"):
        snakemake(study, "regression", "--configfile", "s.yaml")
    # A job that fails in between must not leave the earlier scores in place.
    (study / "deeper.py").write_text("A = 1 / 0")
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        snakemake(study, "--configfile", "s.yaml")
    (study / "deeper.py").write_text("A = 1")
    snakemake(study, "regression", "--configfile", "s.yaml")


def test_the_table_of_released_names_is_current():
    for module, names in NAMES.items():
        assert all(hasattr(import_module(f"eitshape.{module}"), name) for name in names)


@pytest.mark.slow
def test_the_paper_runs_from_nothing(study, release):
    snakemake(study)
    found, expected = (
        pd.read_csv(run / "tables/checks.csv")
        for run in (study / "results/paper", release / "results/reference")
    )
    both = found.merge(expected, on="claim").query("claim != 'total_error'")  # it could not fail then
    is_latest = has_no_copy_of_the_rules(release)
    assert len(both) == (50 if is_latest else 34)
    # Earlier releases judged the loop by our search, which finds the hole that the plain level line fills.
    assert list(both.claim[both.holds_x != both.holds_y]) == ([] if is_latest else ["example3_loop_found"])
    for name in ("discretisation", "total", "spectrum"):
        tables = (
            pd.read_csv(run / f"tables/{name}.csv")
            for run in (study / "results/paper", release / "results/reference")
        )
        assert list(table_differences(*tables)) == []
    drawn = {path.name for path in study.glob("results/paper/figures/*.png")}
    released = {path.name for path in release.glob("results/reference/figures/*")}
    # A folder without a copy of the rules also gets the figures that we have added since.
    assert released <= drawn if is_latest else released == drawn


@pytest.mark.slow
def test_sweeps_measurements_and_the_benchmark_run_over_earlier_results(study, release, monkeypatch):
    monkeypatch.chdir(study)
    (study / "tank.yaml").write_text(ADJACENT)
    (study / "mixed.yaml").write_text(MIXED)
    assert main(["simulate", "disk", "--setup", "tank.yaml", "-o", "U.csv"]) == 0
    no_figures = (
        "--omit-from",
        "heat_maps" if has_no_copy_of_the_rules(release) else "sweep_figures",
        "gallery",
    )
    snakemake(study, *no_figures, "--configfile", "mixed.yaml", package=path_of(release))
    run = study / "results/mixed"
    before = pd.read_csv(run / "tables/metrics.csv")
    # Today's code draws a row from the images that the release stored, and then runs everything again.
    # Only the forward data are made anew, since their names no longer hold a digest of the shape.
    picture = f"results/mixed/figures/rows/{before.row[0]}.png"
    snakemake(study, picture, "--allowed-rules", "row_figure", "forward", "--configfile", "mixed.yaml")
    assert (study / picture).stat().st_size > 10_000
    measured = ["--config", f"benchmark={{kit4: '{DATA / 'kit4'}'}}"] if DATA.is_dir() else []
    snakemake(study, "--configfile", "mixed.yaml", *measured)
    after = pd.read_csv(run / "tables/metrics.csv")
    assert list(after.row) == list(before.row)
    assert (after.dice > before.dice - 0.1).all()
    [frame] = json.loads((run / "measurements/U/U/summary.json").read_text())["frames"]
    assert [item["kind"] for item in frame["objects"]] == ["conductive"]
    assert pd.read_csv(run / "tables/benchmark.csv").query("method == 'direct'").mean_score.min() > 0.3
