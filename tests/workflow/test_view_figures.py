"""Curves and heat maps: what they draw, and that all of it can be read on a page."""

import numpy as np
import pytest
from scipy import stats

from eitshape_workflow.planning import usual_views
from made_up import FAMILY, SPOT, MadeUp, assert_legible

LONG = "a name that goes on, with $5 and 100 % of <b>_everything_</b> that a user may write"


@pytest.mark.parametrize(
    "entry",
    [
        usual_views.error_curves("noise"),
        usual_views.heat_map("dice_half_peak"),
        usual_views.heat_map("l2_error"),
    ],
)
def test_a_figure_of_one_line_has_whole_labels(entry):
    run = MadeUp({"shapes": "loop", "noise": ["1%", "5%"], "alpha": [1e-7, 1e-4], "seeds": 2})
    label = {"l2_error": "relative L² error", "dice_half_peak": "Dice at half the peak"}[entry["value"]]
    assert label in assert_legible(run.figure(**entry))


def test_the_usual_curves_keep_to_the_range_share_their_axis_and_show_each_alpha():
    grid = {"shapes": "loop", "m": [8, 16], "electrodes": [8, 16], "protocol": ["trigonometric", "adjacent"]}
    grid |= {
        "penalty": "l2",
        "h": 0.05,
        "noise": ["0.1%", "1%"],
        "alpha": ["auto", "paper", 1e-5],
        "seeds": 3,
    }
    run = MadeUp(grid)
    figure = run.figure(**usual_views.score_curves("dice", run.plan.config))
    assert_legible(figure)
    ends = [segment[:, 1] for ax in figure.axes for bars in ax.collections for segment in bars.get_segments()]
    assert len(ends) == 6 * 2 * 3 and (np.min(ends), np.max(ends)) == (0, 1)
    assert len({ax.get_ylim() for ax in figure.axes}) == 1
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["α = 1e-5", "auto", "paper"]
    for ax in figure.axes:
        assert f"m = {(8, 16)[ax.get_subplotspec().rowspan.start]}," in ax.get_title()


def test_a_heat_map_has_each_mean_in_its_place():
    run = MadeUp({"shapes": FAMILY, "m": [8, 16], "seeds": 2})
    figure = run.figure(value="dice", x="radius", y="offset", panels=["m"])
    for ax, (m, rows) in zip(figure.axes, run.rows.groupby("m")):
        assert ax.get_title().endswith(f"m = {m}")
        expected = rows.pivot_table("dice", "parameter:offset", "parameter:radius")
        np.testing.assert_allclose(ax.images[0].get_array(), expected)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["0", "0.5"]


def test_panels_that_stand_in_columns_keep_their_own_means():
    run = MadeUp({"shapes": ["loop", "arch"], "m": [8, 10, 12, 14, 16]})
    figure = run.figure(value="dice", x="noise", panels=["shape", "m"])
    drawn = {ax.get_title()[4:]: ax.lines[0].get_ydata()[0] for ax in figure.axes}
    assert drawn == {f"{row.shape}, m = {row.m}": row.dice for row in run.rows.itertuples()}


def test_an_infinite_score_leaves_the_scale_of_a_heat_map_to_the_others():
    run = MadeUp({"shapes": "disk", "noise": [1e-3, 1e-2, 1e-1]})
    run.rows["snr"] = [2, np.inf, 5]
    figure = run.figure(**usual_views.heat_map("snr"))
    assert figure.axes[0].images[0].get_clim() == (
        2,
        5,
    ) and "Infinite means, which a figure leaves out: 1" in assert_legible(figure)


def test_a_cell_prints_two_significant_digits():
    run = MadeUp({"shapes": "disk", "noise": [0.01, 0.02, 0.03, 0.04, 0.05]})
    run.rows["misfit"] = [0.0149, 0.00149, 1499, 0.996, 1.49e-5]
    texts = run.figure(**usual_views.heat_map("misfit")).axes[0].texts
    assert [text.get_text() for text in texts] == [".015", ".0015", "1.5e3", "1.00", "1.5e-5"]


def test_close_values_keep_their_labels_apart():
    run = MadeUp({"shapes": {"spot": {"radius": [0.02, 0.078, 0.08, 0.082, 0.32], "offset": 0}}})
    assert "radius (not to scale)" in assert_legible(
        run.figure(**usual_views.parameter_curves(run.plan)["radius"])
    )


def test_detection_against_the_snr_stands_beside_its_limit():
    run = MadeUp({"shapes": FAMILY, "seeds": 20})
    run.rows["snr"] = np.geomspace(1, 50, len(run.rows))
    figure = run.figure(value="detected", x="snr")
    snr, limit = figure.axes[0].lines[-1].get_data()
    np.testing.assert_allclose(limit, stats.norm.sf(stats.norm.isf(0.005), loc=snr))
    assert "limit for any method, at 0.5 % false alarms" in assert_legible(figure)
    other = MadeUp({"shapes": FAMILY, "noise_model": "uniform"})
    assert "limit" not in assert_legible(other.figure(value="detected", x="snr"))


@pytest.mark.parametrize("value", ["detected", "right"])
def test_an_empty_body_does_not_squeeze_the_axis_of_the_snr(value):
    run = MadeUp({"shapes": FAMILY, "seeds": 10})
    run.rows["snr"] = [0, *np.geomspace(1, 2000, len(run.rows) - 1)]
    run.rows.loc[0, "detected"] = np.nan
    figure = run.figure(value=value, x="snr")
    assert (figure.axes[0].get_xscale() == "log") != ("not to scale" in assert_legible(figure))


def test_what_a_page_has_no_room_for_is_named():
    run = MadeUp({"shapes": "loop", "m": list(range(2, 50, 2)), "noise": [0.01, 0.02]})
    assert "first 20 of 24 panels" in assert_legible(run.figure(value="dice", x="noise", panels=["m"]))
    assert "first 20 of 24 curves" in assert_legible(run.figure(value="dice", x="noise", curves=["m"]))


@pytest.mark.parametrize("roles", [{}, {"y": "m"}, {"curves": ["m"], "panels": ["noise"]}])
def test_a_filter_that_no_row_passes_gives_an_empty_figure_that_says_so(roles):
    figure = MadeUp({"shapes": "loop"}).figure(value="dice", x="shape", where={"snr": {"min": 9}}, **roles)
    assert "There are none" in assert_legible(figure)


@pytest.mark.parametrize("seed", [*range(10), 13, 15, 45])
def test_any_choice_of_axes_is_legible(seed):
    shapes = [FAMILY, "loop", LONG]
    grid = {
        "shapes": shapes,
        "noise": [0, 1e-4, 0.01],
        "m": [8, 16],
        "alpha": ["auto", 1e-3, 1e-5],
        "seeds": 2,
    }
    own = {"spot": SPOT, LONG: {"inclusions": []}}
    run = MadeUp(grid, shapes=own, names={"dice": LONG, "offset": "offset from the centre"})
    random = np.random.default_rng(seed)
    x, second, panels = map(
        str, random.permutation(["shape", "noise", "m", "alpha", "radius", "offset", "snr"])[:3]
    )
    roles = {"y": second} if seed % 2 else {"curves": [second]}
    assert_legible(
        run.figure(value=str(random.choice(["dice", "l2_error", "right"])), x=x, panels=[panels], **roles)
    )
