"""Paired statistics, tuning, a dataset, and a theorem of one's own."""

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eitshape import Reconstructor, load_result, simulate
from eitshape_workflow.columns import CASE
from eitshape_workflow.statistics import holm, paired_table, paired_test, spread
from support import snakemake, write_files

COMPARISON = {"baseline": "a", "score": "dice", "better": "higher", "tune": 0}
CODE = """
import numpy as np

def scaled(data, solver, shift=0.0):
    return solver.reconstruct(data, alpha=1e-5).kappa[0] + shift

def signs(data, generator):
    return generator.choice([-1.0, 1.0], data.shape)

def own_error(values, true_values, weights):
    return np.sqrt(np.sum(weights * (values - true_values) ** 2) / np.sum(weights * true_values**2))

def retyped(noise, m):
    return 4 * (3 + noise) * noise / ((2 * m - 3) * np.pi * (1 - noise))
"""
CONFIG = """
python: f.py
grid:
  shapes: [random]
  m: [8]
  h: [0.15]
  noise_model: [signs]
  seeds: 3
  draws: 2
  alpha: [1e-5, 1e-1]
  method: [direct, {scaled: {shift: [-5, 0, 5]}}]
  metrics: [own_error]
compare: {score: l2_error, tune: 2}
convergence: {shapes: [disk], noise: [1e-2, 1e-3, 1e-4], alpha: [paper, retyped], seeds: 2}
"""


def rows_of(scores):
    """From (methods, scenes, draws)."""
    methods, scenes, _ = np.indices(scores.shape).reshape(3, -1)
    rows = pd.DataFrame(dict.fromkeys(CASE, 0), range(scores.size))
    return rows.assign(method=np.array(["a", "b"])[methods], scene=scenes, dice=scores.ravel()).assign(
        dice_half_peak=0.5, _missed=False
    )


def test_intervals_cover_95_per_cent_of_skewed_differences():
    draws = np.random.default_rng(0).beta(4, 2, (1500, 30))
    tests = pd.DataFrame(map(paired_test, draws))
    assert np.mean((tests.low < 2 / 3) & (tests.high > 2 / 3)) == pytest.approx(0.95, abs=0.015)


def test_the_unit_is_the_scene():
    generator = np.random.default_rng(1)
    scores = generator.normal(size=(2, 6, 1)) + 0.01 * generator.normal(size=(2, 6, 10))
    [row] = paired_table(rows_of(scores), COMPARISON).itertuples()
    baseline, method = scores.mean(axis=2)
    expected = stats.ttest_rel(method, baseline)
    assert (row.n, row.wins) == (6, np.sum(method > baseline))
    assert (row.p, row.low, row.high) == pytest.approx((expected.pvalue, *expected.confidence_interval()))


def test_holms_correction():
    np.testing.assert_allclose(holm(np.array([0.04, 0.01, np.nan, 0.03])), [0.06, 0.03, np.nan, 0.06])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    write_files(folder, {"f.py": CODE, "f.yaml": CONFIG})
    tables = [f"results/f/tables/{name}.csv" for name in ("paired", "convergence")]
    snakemake(folder, *tables, "dataset", "--configfile", "f.yaml")
    return folder / "results/f"


def table(run, name):
    return pd.read_csv(run / f"tables/{name}.csv")


def test_only_the_choice_is_tested_and_on_other_scenes(run):
    tuning, rows = table(run, "tuning"), table(run, "metrics")
    assert len(tuning) == 2 + 3  # `scaled` takes no α
    chosen = tuning[tuning.chosen]
    assert list(chosen.method) == ["direct", "scaled(shift=0)"]
    assert list(chosen.at_edge.notna()) == [True, False]
    tested = rows[rows.split == "test"]
    assert set(tested.method) == set(chosen.method) and len(tested) == 2 * 3 * 2
    assert set(tested.seed) == {0, 1, 2} and not set(rows.seed[rows.split != "test"]) & {0, 1, 2}
    assert list(table(run, "paired").n) == [3]


def test_an_own_norm_gives_the_l2_error(run):
    rows = table(run, "metrics")
    np.testing.assert_allclose(rows.own_error, rows.l2_error, rtol=1e-5)


def test_a_row_is_redone_from_python_and_is_in_the_dataset(run):
    row = table(run, "metrics").query("split == 'test' and method == 'direct'").iloc[-1]
    data = load_result(run, row.row).data.squeeze()
    again = Reconstructor.for_disk(8, 0.15).reconstruct(data, alpha=row.alpha)
    assert again.score("random", seed=int(row.seed))[0]["dice"] == pytest.approx(row.dice, abs=1e-5)
    noise = data - simulate("random", 8, seed=int(row.seed))
    np.testing.assert_allclose(np.abs(noise), np.abs(noise).mean(), rtol=1e-6)
    with h5py.File(run / "dataset.h5") as file:
        [place] = np.flatnonzero((file["seed"][:] == row.seed) & (file["draw"][:] == row.draw))
        np.testing.assert_allclose(file["V"][place], data)
        assert file["labels"][place].any() and file["sigma"].shape[1:] == (256, 256)


def test_the_papers_rule_retyped_has_the_same_errors(run):
    errors = table(run, "convergence").pivot_table("error", "value", "alpha_setting")
    np.testing.assert_allclose(errors.retyped, errors.paper, rtol=1e-6)


def test_spreading_a_level_keeps_each_value_under_its_labels():
    index = pd.MultiIndex.from_tuples(
        [("z", "b"), ("y", "b"), ("z", "a"), ("y", "c")], names=["method", "scene"]
    )
    table = spread(pd.Series([1, 2, 3, 4], index), "method")
    assert (list(table.columns), list(table.index)) == (["z", "y"], ["b", "a", "c"])
    np.testing.assert_array_equal(table, [[1, 2], [3, np.nan], [np.nan, 4]])
