"""Curves and heat maps of a sweep: the config's `figures`, and those that every run gets."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from matplotlib.figure import Figure

from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.views.curves import curves_figure
from eitshape_workflow.views.maps import map_figure
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words


def draw_all(sweep: Sweep, task: Mapping[str, Any]) -> None:
    """Draws each of the task's `views` into its `outputs`."""
    for name, entry in task["views"].items():
        figure = figure_of(View(**entry), sweep, task)
        save_figure(figure, *task["outputs"][name], slack=ABSOLUTE.get(entry["value"], 0))


def figure_of(view: View, sweep: Sweep, task: Mapping[str, Any]) -> Figure:
    means, words = means_of(view, sweep), Words.of(task)
    if view.y is not None:
        return map_figure(means, words)
    return curves_figure(means, words, _false_alarms(view, sweep))


def _false_alarms(view: View, sweep: Sweep) -> float | None:
    """Returns the rate at which our scan is set, if the view is one that the limit of detection bounds."""
    if (view.x, view.value) != ("snr", "detected") or not sweep.scales[view.value].is_share:
        return None
    if (sweep.where(view.where).axes.noise_model != "gaussian").any():
        return None
    from eitshape.shapes.scan import FALSE_ALARMS  # it loads the solver, which no other figure needs

    return FALSE_ALARMS


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(Sweep.read(snakemake.input.parts, task), task)
