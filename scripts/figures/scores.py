"""For each score, a curve for each method and rule."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import (
    line_style,
    plain,
    plain_log_ticks,
)
from eitshape_workflow.columns import JOB
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import AXES, LABELS, SWEEP_DPI, case_panels, finish, is_rule
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.tables import cases_of_grid


def draw_all(task: Mapping[str, Any], summary: str) -> None:
    cases = cases_of_grid(read_table(summary), task["grid"])
    for score, paths in task["outputs"].items():
        save_figure(score_curves(cases, score), *paths, dpi=SWEEP_DPI, slack=ABSOLUTE.get(score, 0))


def score_curves(summary: pd.DataFrame, score: str) -> Figure:
    """A curve for each method and rule on one axis, against the noise, or else against m or h."""
    axis = next((name for name in ("noise", "m", "h") if summary[name].nunique() > 1), "noise")
    rules = summary[summary.alpha_setting.map(is_rule)]
    summary = rules if len(rules) else summary
    named = [key for key in ("method", "alpha_setting") if summary[key].nunique() > 1] or ["method"]
    summary = summary.assign(curve=summary[named].agg(", ".join, axis=1))
    figure, panels = case_panels(
        summary, [key for key in (*JOB, "noise_model") if key not in (axis, "method")]
    )
    curves = list(summary.curve.unique())
    for ax, rows in panels:
        for name, curve in rows.sort_values(axis, kind="stable").groupby("curve", sort=False):
            ax.plot(curve[axis], curve[f"{score}_mean"], **line_style(curves.index(name)), label=plain(name))
        ax.set_xscale("log" if summary[axis].min() > 0 else "linear")
        plain_log_ticks(ax, rows[axis])
        ax.grid(alpha=0.25)
    return finish(figure, AXES[axis], f"mean {LABELS.get(score, score)}")


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(task, snakemake.input[0])
