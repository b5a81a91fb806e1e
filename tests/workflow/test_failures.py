"""A user's function that fails costs only its rows."""

import pandas as pd
import pytest

from eitshape import InputError, load_result
from support import plan_of, rows_of_plan, snakemake, write_files

CODE = """
import numpy as np

def moving(seed):
    return {"inclusions": [{"shape": "disk", "radius": 0.3 / (seed != 1), "conductivity": 2}]}

def steps(data, solver, step=1):
    return solver.reconstruct(data).kappa[0] * (np.inf if step > 2 else 1)

def rule(noise):
    return 0.02 - noise

def broken(volumes):
    raise ValueError("no such penalty")

def picky(kappa):
    assert kappa.max() > 0.05, "too faint"
    return 1

def verdict(kappa):
    return 7
"""


@pytest.fixture
def rows(tmp_path, monkeypatch):
    """Runs the jobs of a grid in this process, and returns their rows."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f.py").write_text(CODE)

    def run(**grid):
        config = "grid: {shapes: disk, m: 8, h: 0.2}\npython: f.py"
        (tmp_path / "f.yaml").write_text(config)
        return rows_of_plan(plan_of(["f.yaml"], grid=grid))

    return run


@pytest.mark.parametrize(
    ("grid", "failed", "cause"),
    [
        ({"shapes": "moving", "seeds": 3}, [False, True, False], "line 5: ZeroDivisionError"),
        ({"alpha": "rule", "noise": [0.01, 0.05]}, [False, True], "must return an α above 0"),
        ({"penalty": ["l2", "broken"]}, [False, True], "no such penalty"),
        ({"alpha": [1e-3, 1e3], "metrics": "picky"}, [False, True], "too faint"),
    ],
)
def test_each_kind_of_function(rows, grid, failed, cause):
    table = rows(**grid)
    assert list(table.verdict == "failed") == list(table.dice.isna()) == failed
    assert cause in table.failure[1]


def test_each_row_has_its_own_verdict_warnings_and_rule(rows):
    table = rows(noise=[0, 0.41], seeds=12, alpha="paper")
    assert set(zip(table.noise, table.alpha_rule, table.alpha_setting)) == {
        (0, "auto", "paper"),
        (0.41, "paper", "paper"),
    }
    lopsided = table.warnings.str.contains("far from symmetric")
    assert 0 < lopsided.sum() < 12
    assert set(table.verdict[lopsided]) == {"doubtful"}


@pytest.mark.slow
def test_the_run_makes_everything_and_ends_with_a_count(tmp_path):
    grid = "{shapes: disk, m: 8, h: 0.2, method: {steps: {step: [1, 3]}}, metrics: verdict}"
    write_files(tmp_path, {"f.py": CODE, "f.yaml": f"python: f.py\ngrid: {grid}"})
    for _ in range(2):
        done = snakemake(tmp_path, "--configfile", "f.yaml", check=False)
        assert done.returncode and "error: 1 of 2 rows failed" in done.stdout
    table = pd.read_csv(tmp_path / "results/f/tables/metrics.csv")
    assert table.verdict[0] == 7  # a user's metric keeps its name
    assert "NaN or infinite" in table.failure[1]
    assert (tmp_path / "results/f/figures/gallery.png").is_file()
    with pytest.raises(InputError, match="a function failed"):
        load_result(tmp_path / "results/f", table.row[1])
