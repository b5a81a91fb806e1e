"""A researcher's own shapes and functions, and the ball."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from eitshape import InputError
from eitshape.stages import plan_run
from support import ROOT, assert_held_to_every_file, blocks, keep_differences, snakemake

FILES = {name: text for _, name, text in blocks(ROOT / "docs/own-methods.md") if name}
OWN = ("--configfile", "own.yaml")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    figures = [f"results/own/figures/{name}.png" for name in ("convergence", "curves_peak_ratio")]
    snakemake(folder, *figures, *OWN)
    return folder


def test_own_functions_join_the_grid_and_the_tables_join(study):
    metrics, summary = (
        pd.read_csv(study / f"results/own/tables/{name}.csv") for name in ("metrics", "summary")
    )
    assert set(zip(metrics.alpha_rule, metrics.penalty)) == {
        (a, p) for a in ("auto", "quasi_optimal") for p in ("l2", "rim")
    }
    assert metrics.peak_ratio.between(0.5, 2).all() and metrics.dice.min() > 0.7
    joined = metrics.merge(summary, validate="many_to_one")
    assert len(joined) == len(metrics)
    np.testing.assert_allclose(
        joined.groupby(["alpha_setting", "penalty"]).peak_ratio.transform("mean"), joined.peak_ratio_mean
    )


def test_the_orders_of_an_own_shape(study):
    table = pd.read_csv(study / "results/own/tables/convergence.csv")
    last = table.groupby(["varied", "degree"], dropna=False).last().reset_index()
    in_h = last[last.varied == "h"]
    np.testing.assert_allclose(in_h.order, in_h.degree + 1, atol=0.2)
    assert last.set_index("varied").verdict.to_dict() == {"h": "holds", "m": "holds", "noise": "fails"}
    assert (study / "results/own/figures/convergence.png").is_file()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("def kite():\n    return 1 / 0", "line 2: ZeroDivisionError"),
        ("\n\ndef kite(:", "line 3: SyntaxError"),
    ],
)
def test_an_error_names_the_users_line(tmp_path, monkeypatch, code, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(code)
    with pytest.raises(InputError, match=f"mine.py, {cause}"):
        plan_run(ROOT, [], {"python": "mine.py", "grid": {"shapes": "kite"}})


def test_the_manual_defines_every_column(study):
    tables = [*study.glob("results/own/tables/*.csv"), *ROOT.glob("results/reference/tables/*.csv")]
    tables += [
        path
        for run in ("ball", "comparison", "domains")
        for path in ROOT.glob(f"results/reference/{run}/*/*.csv")
    ]
    defined = set(re.findall(r"`(\w+)`", (ROOT / "docs/tables.md").read_text(encoding="utf-8"))) | {
        "peak_ratio"
    }
    names = {re.sub("_(mean|std)$", "", name) for path in tables for name in pd.read_csv(path, nrows=0)}
    assert names - defined == set()


@pytest.mark.slow
def test_the_small_ball_matches_its_reference(tmp_path):
    shutil.copytree(ROOT / "results/reference/small_ball", tmp_path / "results/reference/small_ball")
    done = snakemake(tmp_path, "regression", "--configfile", ROOT / "tests/small_ball.yaml", check=False)
    keep_differences(tmp_path)
    assert_held_to_every_file(done.stdout)
