"""The config's `figures`, `tables` and `numbers`: their means, their intervals, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eitshape import InputError
from eitshape_workflow.planning import usual_views
from eitshape_workflow.planning.views import views_of
from eitshape_workflow.scales import Scale
from eitshape_workflow.scripts.macros import macros_of
from eitshape_workflow.views.means import intervals
from eitshape_workflow.views.steps import in_steps
from eitshape_workflow.views.tables import table_of
from eitshape_workflow.views.words import Words
from eitshape_workflow.views.worst import worst_first
from made_up import FAMILY, MadeUp
from support import plan_of

GRID = {"shapes": [FAMILY, "loop"], "noise": ["0.1%", "1%"], "m": [8, 16], "seeds": 5}
RADIUS, OFFSET = "parameter:radius", "parameter:offset"


def test_an_interval_is_students_over_the_means_of_the_seeds():
    run = MadeUp(GRID)
    means = run.means(value="snr", x="radius", where={"noise": ["0.01"]})
    assert list(means.levels.radius) == ["0.02", "0.05", "0.1"]
    for cell, (_, rows) in zip(means.cells.itertuples(), run.rows.query("noise == 0.01").groupby(RADIUS)):
        expected = stats.ttest_1samp(rows.groupby("seed").snr.mean(), 0).confidence_interval()
        assert (cell.mean, cell.low, cell.high, cell.n) == pytest.approx((rows.snr.mean(), *expected, 5))


def test_a_share_gets_wilsons_interval():
    run = MadeUp({"shapes": "loop", "noise": [0.01, 0.02, 0.03], "seeds": 20})
    run.rows["right"] = run.rows.seed < run.rows.noise.map({0.01: 20, 0.02: 7, 0.03: 0})
    for cell, hits in zip(run.means(value="right", x="noise").cells.itertuples(), (20, 7, 0)):
        assert (cell.low, cell.high) == pytest.approx(
            stats.binomtest(hits, 20).proportion_ci(method="wilson")
        )


def test_intervals_cover_although_rows_share_their_noise_and_some_are_missing():
    random, cells, seeds, members = np.random.default_rng(1), 2000, 8, 6
    values = random.normal(size=(cells, seeds, 1)) + 0.3 * random.normal(size=(cells, seeds, members))
    values[random.random(values.shape) < 0.2] = np.nan
    cell, seed, _ = (pd.Series(index.ravel()) for index in np.indices(values.shape))
    found = intervals(pd.Series(values.ravel()), cell, seed, Scale("any"))
    assert 0.93 < ((found.low <= 0) & (found.high >= 0)).mean() < 0.965


def test_intervals_stay_within_the_range_and_one_seed_has_none():
    cells = MadeUp(GRID | {"seeds": 2}).means(value="dice", x="radius", panels=["offset", "noise", "m"]).cells
    assert (cells.low.min(), cells.high.max()) == (0, 1)
    single = MadeUp(GRID | {"seeds": 1})
    assert single.means(value="dice", x="radius").cells.low.isna().all()
    assert "One seed gives no interval" in single.caption(value="dice", x="radius")


def test_draws_are_repeats_unless_they_share_a_random_scene():
    assert (
        MadeUp({"shapes": "loop", "seeds": 2, "draws": 3})
        .caption(value="dice")
        .startswith("Means over 6 draws.")
    )
    assert MadeUp({"shapes": "random", "seeds": 2, "draws": 3}).means(value="dice").cells.n[0] == 2


def test_a_caption_says_what_is_averaged_chosen_and_left_out():
    run = MadeUp(GRID)
    run.rows.loc[0, "centroid_distance"] = np.nan
    caption = run.caption(value="centroid_distance", x="radius", where={"noise": ["0.001"]})
    assert "Rows with δ = 0.1 %. Means over 5 seeds, 2 values of offset and 2 values of m." in caption
    assert (
        "10 of 70 rows lack one of the axes" in caption
        and "1 of 60 rows have no centroid distance" in caption
    )
    mixed = MadeUp({"shapes": "loop", "m": 16, "electrodes": 16})
    assert "also differ in h, penalty and length" in mixed.caption(value="dice", x="protocol")


def test_means_leave_out_the_papers_examples_and_the_rows_for_tuning():
    run = MadeUp({"shapes": "arch", "alpha": [1e-3, 1e-4]}, paper={})
    assert run.means(value="dice").cells["mean"][0] == pytest.approx(run.rows.dice[run.rows.in_grid].mean())
    tuned = MadeUp(
        {"shapes": "random", "alpha": [1e-3, 1e-4], "method": ["direct", {"dbar": {"cutoff": [3, 4]}}]},
        compare={"tune": 2},
    )
    means = tuned.means(value="dice", x="method")
    assert list(means.levels.method.cat.codes) == [0, 1]
    assert list(means.cells["mean"]) == list(tuned.rows.dice[tuned.rows.split == "test"])


def test_a_curve_runs_along_the_parameter_of_a_method():
    methods = ["direct", {"dbar": {"cutoff": [3, 4]}}]
    figures = {"a": {"x": "cutoff", "value": "dice", "curves": "method", "where": {"method": "dbar"}}}
    run = MadeUp({"shapes": "loop", "method": methods}, figures=figures)
    means = run.means(**run.views["figures"]["a"])
    assert means.levels.to_numpy().tolist() == [["dbar", "3"], ["dbar", "4"]]
    assert not means.confounded and not means.without_level


def test_the_best_alpha_is_chosen_by_its_mean():
    run = MadeUp({"shapes": "loop", "m": [8, 16], "alpha": ["auto", 1e-3, 1e-4], "seeds": 3})
    expected = run.rows.groupby(["m", "alpha_setting"]).l2_error.mean().groupby("m").min()
    assert list(run.means(**usual_views.error_curves("m")).cells["mean"]) == pytest.approx(list(expected))


@pytest.mark.parametrize("seed", range(20))
def test_a_score_as_an_axis_has_few_steps_in_the_order_of_its_values(seed):
    random = np.random.default_rng(seed)
    values = random.normal(random.normal(0, 3), random.uniform(0.1, 3), 300)
    scores = pd.Series(np.sort(np.exp(values) if seed % 2 else values))
    steps = in_steps(scores)
    assert 8 <= steps.nunique() <= 25 and steps.is_monotonic_increasing


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ({"noise": "1%", "Shape": "LOOP"}, "noise == 0.01 and shape == 'loop'"),
        ({"offset": "0.0", "radius": [2e-2, ".1"]}, f"`{OFFSET}` == 0 and `{RADIUS}` != 0.05"),
        ({"radius": {"min": 0.05}, "m": 8.0}, f"`{RADIUS}` >= 0.05 and m == 8"),
        ({"snr": {"min": 0.2, "max": "50%"}, "verdict": "Reliable"}, "0.2 <= snr <= 0.5"),
    ],
)
def test_a_condition_is_read_as_the_grid_reads_its_values(where, query):
    run = MadeUp(GRID, numbers={"a": {"value": "dice", "where": where}})
    assert run.means(**run.views["numbers"]["a"]).cells["mean"][0] == pytest.approx(
        run.rows.query(query).dice.mean()
    )


@pytest.mark.parametrize("center", [[0.0, 0.5], [[0, 0.5]], "[0, 0.5]"])
def test_a_parameter_that_is_a_list_is_one_level(center):
    rod = {"inclusions": [{"shape": "disk", "center": "$center", "radius": 0.1, "conductivity": 2}]}
    numbers = {"a": {"value": "dice", "where": {"center": center}}}
    run = MadeUp({"shapes": {"rod": {"center": [[0.1, 0], [0, 0.5]]}}}, shapes={"rod": rod}, numbers=numbers)
    assert run.means(**run.views["numbers"]["a"]).cells["mean"][0] == run.rows.dice[1]


def test_a_table_has_its_rows_and_then_a_mean_for_each_column():
    run = MadeUp(GRID)
    table = table_of(run.means(value="dice", rows=["radius"], columns="noise"), Words.of(run.task))
    assert list(table.numbers) == ["radius", "0.001", "0.01"]
    expected = run.rows.pivot_table("dice", RADIUS, "noise").reset_index()
    np.testing.assert_allclose(table.numbers.astype(float), expected)


def test_a_table_has_a_gap_where_the_grid_has_no_rows():
    shapes = [{"spot": {"radius": 0.1, "offset": [0, 0.5]}}, {"spot": {"radius": 0.05, "offset": 0.5}}]
    run = MadeUp({"shapes": shapes})
    table = table_of(run.means(value="dice", rows=["radius"], columns="offset"), Words.of(run.task))
    first, second, third = run.rows.dice
    np.testing.assert_array_equal(table.numbers.astype(float), [[0.05, np.nan, third], [0.1, first, second]])
    assert "A dash" in table.note


def test_a_number_without_rows_prints_as_unknown_and_warns(capsys):
    numbers = {"none": {"value": "dice", "where": {"snr": {"min": 5}}}, "all": {"value": "true_objects"}}
    run = MadeUp(GRID, numbers=numbers)
    macros = macros_of(run.sweep, run.task | {"views": run.views["numbers"]})
    assert r"\newcommand{\none}{\textbf{??}}" in macros and r"\newcommand{\all}{1.00}" in macros
    assert "the number none has no value" in capsys.readouterr().out


def test_the_worst_rows_begin_with_those_that_found_nothing():
    run = MadeUp({"shapes": "loop", "seeds": 5, "metrics": "position_error"})
    run.rows["centroid_distance"], run.rows["objects"] = [0.1, np.nan, 0.3, np.nan, 0.2], [1, 0, 1, 1, 1]
    run.rows["metric:position_error"] = [0.1, 0, -0.3, 0.05, 0.2]
    assert list(worst_first(run.sweep, "centroid_distance")) == [1, 2, 4, 0]
    assert list(worst_first(run.sweep, "position_error")) == [2, 4, 0, 3, 1]
    assert list(worst_first(run.sweep, "dice")) == list(run.rows.dice.argsort())


def test_compare_says_which_end_of_its_score_is_the_worst():
    run = MadeUp(
        {"shapes": "loop", "method": ["direct", "cayley"]}, compare={"score": "holes", "better": "lower"}
    )
    assert worst_first(run.sweep, "holes")[0] == run.rows.holes.idxmax()
    assert Words.of(run.task).worst_end("holes", None) == "the highest holes found"


def test_an_infinite_score_makes_its_mean_infinite():
    run = MadeUp({"shapes": "loop", "seeds": 3}, numbers={"a": {"value": "misfit"}})
    run.rows["misfit"] = [0.5, np.inf, 0.1]
    assert r"{\a}{\ensuremath{\infty}}" in macros_of(run.sweep, run.task | {"views": run.views["numbers"]})


def test_a_mean_does_not_depend_on_the_other_means_of_its_table():
    run = MadeUp({"shapes": ["disk", "random"], "seeds": 2, "draws": 4})
    together, alone = run.means(value="snr", x="shape"), run.means(value="snr", where={"shape": ["disk"]})
    assert list(together.cells.n) == [8, 2] and together.cells.high[0] == pytest.approx(alone.cells.high[0])
    assert "2 to 8 seeds or draws and up to 4 values of draw" in run.caption(value="snr", x="shape")


def test_a_number_from_only_some_rows_warns(capsys):
    run = MadeUp({"shapes": "loop", "seeds": 3}, numbers={"a": {"value": "misfit"}})
    run.rows["misfit"], run.rows["verdict"] = [0.5, np.nan, np.nan], ["reliable", "failed", "unusable"]
    assert "{0.500}" in macros_of(run.sweep, run.task | {"views": run.views["numbers"]})
    assert "2 of 3 rows have no misfit (1 because a function failed)" in capsys.readouterr().out


CURVE = {"x": "noise", "value": "dice"}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            {"figures": {"a": CURVE | {"x": "radios"}}},
            "figures: a: x: unknown .* Did you mean 'radius'.*offset.*noise",
        ),
        ({"figures": {"a": CURVE | {"value": "dise"}}}, "value: unknown score .*l2_error, dice"),
        ({"figures": {"a": CURVE | {"value": "blur"}}}, "unknown score 'blur'"),
        ({"figures": {"a": CURVE | {"panel": "m"}}}, "unknown key 'panel'. Did you mean 'panels'"),
        ({"figures": {"a": CURVE | {"where": {"radius": 0.03}}}}, "radius: unknown value .*0.02, 0.05, 0.1"),
        ({"figures": {"a": CURVE | {"where": {"noise": 1}}}}, "noise: unknown value"),
        ({"figures": {"a": CURVE | {"where": {"radius": None}}}}, "radius: give a value"),
        ({"figures": {"a": CURVE | {"where": {"shape": {"min": 1}}}}}, "no numbers"),
        ({"figures": {"a": CURVE | {"where": {"shape": "loop", "radius": 0.1}}}}, "no row of the grid meets"),
        ({"figures": {"a": CURVE | {"y": "radius", "where": {"shape": "loop"}}}}, "meets `where` has radius"),
        ({"figures": {"a": CURVE | {"curves": "noise"}}}, "noise is named twice"),
        ({"figures": {"a": CURVE | {"y": "m", "curves": "shape"}}}, "no `curves`"),
        ({"figures": {"a": CURVE | {"worst": 3}}}, "gallery, which has no `x`"),
        ({"figures": {"a": {"value": "dice"}}}, "give an `x`"),
        ({"figures": {"a": {"x": "m"}}}, "'value' is missing"),
        ({"figures": CURVE}, "`key: value` pairs are needed"),
        ({"figures": [CURVE]}, "`name: {…}` pairs"),
        ({"figures": {"../a": CURVE}}, "name of a file"),
        ({"figures": {"a": CURVE, "A": CURVE}}, "one file"),
        ({"tables": {"a": {"value": "dice"}}}, "'rows' is missing"),
        ({"numbers": {"dice2": {"value": "dice"}}}, "LaTeX macro"),
        ({"numbers": {"a": {"value": "dice"}, "aLow": {"value": "dice"}}}, "end of the interval"),
    ],
)
def test_a_wrong_entry_is_refused_before_the_run(config, message):
    with pytest.raises(InputError, match=message):
        MadeUp(GRID, **config)


def test_a_score_that_the_run_will_not_have_is_refused():
    with pytest.raises(InputError, match="dice needs the search"):
        MadeUp(GRID | {"objects": False}, figures={"a": CURVE})
    with pytest.raises(InputError, match="rows of a `grid`"):
        views_of(plan_of(grid=None, paper=None, convergence={"shapes": "loop"}, figures={"a": CURVE}))
