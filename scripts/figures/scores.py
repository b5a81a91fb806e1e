"""For each score, a curve for each method and rule."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.plotting.style import (
    percent,
    plain_log_ticks,
)
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import (
    AXES,
    PANELS,
    SWEEP_DPI,
    Look,
    case_panels,
    finish,
    is_rule,
    read_cases,
)
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.statistics import half_width


def draw_all(task: Mapping[str, Any], summary: str) -> None:
    cases = read_cases(summary, task)
    for score, paths in task["outputs"].items():
        save_figure(
            score_curves(cases, score, Look(task)), *paths, dpi=SWEEP_DPI, slack=ABSOLUTE.get(score, 0)
        )


def score_curves(summary: pd.DataFrame, score: str, look: Look) -> Figure:
    """A curve for each method and rule on one axis, against the noise, or else against m or h."""
    axis = next((name for name in ("noise", "m", "h") if summary[name].nunique() > 1), None)
    rules = summary[summary.alpha_setting.map(is_rule)]
    summary = rules if len(rules) and not look.tuned else summary
    several = summary.alpha_setting.nunique() > 1 and not look.tuned
    summary = summary.assign(
        curve=summary.method.map(look.method), setting=summary.alpha_setting if several else ""
    )
    figure, panels = case_panels(summary, [key for key in PANELS if key not in (axis, "method")], look)
    for ax, rows in panels:
        for place, ((method, setting), curve) in enumerate(rows.groupby(["curve", "setting"], sort=False)):
            named = [method] if summary.curve.nunique() > 1 or not setting else []
            label = ", ".join(map(look.name, filter(None, [*named, setting])))
            curve = curve.sort_values(axis or "noise")
            bars = half_width(curve[f"{score}_std"], curve.seeds)
            x = curve[axis] if axis else [place]  # with one level, the methods stand side by side
            ax.errorbar(
                x, curve[f"{score}_mean"], bars, **look.style(method, setting), capsize=2, label=label
            )
        if axis:
            ax.set_xscale("log" if summary[axis].min() > 0 else "linear")
            plain_log_ticks(ax, rows[axis])
        else:
            ax.set_xticks([])
            ax.margins(x=0.2)
        ax.grid(alpha=0.25)
    x_label = AXES[axis] if axis else f"δ = {percent(summary.noise.iloc[0])}"
    tuned = ". Each method has its tuned α and parameters" if look.tuned else ""
    return finish(
        figure, f"{x_label}\nBars: 95 % intervals over the seeds{tuned}", f"mean {look.name(score)}"
    )


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(task, snakemake.input[0])
