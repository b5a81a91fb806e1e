"""Figures of tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from eitshape import lab
from eitshape.io.atomic import write_all
from eitshape.io.results.exports import read_table
from eitshape.plotting.style import save
from eitshape.study.figures.convergence import convergence_figure
from eitshape.study.figures.studies import FIGURES
from eitshape.study.figures.sweeps import (
    accuracy_against_time,
    alpha_curves,
    heat_maps,
    least_error_curves,
    score_curves,
)
from eitshape.study.tables import within

SWEEP_DPI = 150  # these figures have many panels, and would be huge at the usual 200
_SWEEP_FIGURES: dict[str, Callable[[pd.DataFrame], Figure]] = {
    "error_against_alpha": alpha_curves,
    "error_against_m": partial(least_error_curves, axis="m"),
    "error_against_h": partial(least_error_curves, axis="h"),
    "error_against_noise": partial(least_error_curves, axis="noise"),
}


def draw_sweep(grid: Mapping[str, Any], summary: str, outputs: Sequence[str]) -> None:
    """Each output is named after the figure that it gets."""
    cases = within(read_table(summary), grid)
    for name in dict.fromkeys(Path(path).stem for path in outputs):
        kind, _, score = name.partition("_")
        draw = _SWEEP_FIGURES.get(name) or partial(
            {"heatmap": heat_maps, "curves": score_curves}[kind], score=score
        )
        write_all(
            [path for path in outputs if Path(path).stem == name], partial(save, draw(cases), dpi=SWEEP_DPI)
        )


def draw_study(name: str, table: str, outputs: Sequence[str]) -> None:
    ours: dict[str, Any] = FIGURES | {
        "convergence": convergence_figure,
        "accuracy_against_time": accuracy_against_time,
    }
    draw = lab.figure_of(name) if name in lab.FIGURES else ours[name]
    write_all(outputs, partial(save, draw(read_table(table))))
