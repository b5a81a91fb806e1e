"""The figures of a sweep, for the scripts of earlier releases, which hand over summary.csv."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape_workflow.calls import parameter_names
from eitshape_workflow.columns import CASE, FIRST_COLUMNS, LAST_COLUMNS, PARAMETER
from eitshape_workflow.planning import usual_views
from eitshape_workflow.views.curves import curves_figure
from eitshape_workflow.views.maps import map_figure
from eitshape_workflow.views.means import Means, means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words


def draw_beside(summary: str, grid: Mapping[str, Any], outputs: Mapping[str, Sequence[str]]) -> None:
    """Draws the figures of these names from the metrics.csv that lies beside a summary."""
    rows = read_table(Path(summary).with_name("metrics.csv"))
    parameters = parameter_names(grid["shapes"])
    metrics = [name for name in rows if name not in (*FIRST_COLUMNS, *LAST_COLUMNS, *parameters)]
    rows = rows.rename(columns={name: PARAMETER + name for name in parameters}).assign(is_seeded=True)
    entries: dict[str, Callable[[str], usual_views.Entry]] = {
        "heatmap_": usual_views.heat_map,
        "error_against_": usual_views.error_curves,
        "curves_": partial(usual_views.score_curves, config={"grid": grid}),
    }
    views = {}
    for name in outputs:
        [prefix] = filter(name.startswith, entries)
        views[name] = entries[prefix](name.removeprefix(prefix))
    task = {"grid": grid, "metrics": {"metrics": metrics, "user": {"names": metrics}}}
    script = import_module("eitshape_workflow.scripts.figures.views")
    script.draw_all(Sweep.of(rows, task), task | {"views": views, "outputs": outputs})


def heat_maps(summary: pd.DataFrame, score: str) -> Figure:
    return _of_summary(summary, usual_views.heat_map(score))


def alpha_curves(summary: pd.DataFrame) -> Figure:
    return _of_summary(summary, usual_views.error_curves("alpha"))


def size_curves(summary: pd.DataFrame) -> Figure:
    return _of_summary(summary, usual_views.error_curves("m"))


def _of_summary(summary: pd.DataFrame, entry: Mapping[str, Any]) -> Figure:
    """Draws each case of a summary as if it were one row, and so without an interval."""
    rows = summary.rename(columns=lambda name: name.removesuffix("_mean").removesuffix("_median"))
    rows = rows.assign(**{name: "" for name in CASE if name not in rows})
    rows = rows.assign(seed=0, draw=0, split="test", in_grid=True, is_seeded=False, verdict="")
    draw = map_figure if "y" in entry else curves_figure
    return draw(means_of(View(**entry), Sweep.of(rows, {})), _SummaryWords.of({}))


class _SummaryWords(Words):
    def caption(self, means: Means, shown: str) -> str:
        return "Means over the seeds."
