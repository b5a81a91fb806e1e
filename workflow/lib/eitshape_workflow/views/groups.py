"""The panels and the curves into which the means of a figure fall."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eitshape_workflow.figures.layout import MOST_PANELS, Panels, panels_with
from eitshape_workflow.views.levels import telling_axes
from eitshape_workflow.views.means import Means
from eitshape_workflow.views.ticks import Ticks
from eitshape_workflow.views.words import Words


@dataclass(frozen=True)
class Group:
    name: str
    levels: tuple[str, ...]
    cells: pd.Index


def groups_by(axes: Sequence[str], means: Means, words: Words) -> list[Group]:
    """Groups the means by those of the axes that vary. If none does, the first names the one group."""
    telling = varying(axes, means) or list(axes[:1])
    if not telling or means.cells.empty:
        return [Group("", (), means.cells.index)]
    return [
        Group(words.settings(telling, levels), levels, lines.index)
        for levels, lines in means.levels.groupby(telling, observed=True)
    ]


def varying(axes: Sequence[str], means: Means) -> list[str]:
    return telling_axes(means.levels, [name for name in axes if means.levels[name].nunique() > 1])


def panels_of(means: Means, words: Words, beside: float = 0) -> tuple[Panels, list[Group], list[str]]:
    """Returns the panels of a figure, the means in each, and a note if a page has no room for all."""
    groups = groups_by(means.view.panels, means, words)
    shown = groups[:MOST_PANELS]
    panels = panels_with(
        [group.name for group in shown], [group.levels[0] for group in shown if group.levels], beside
    )
    return panels, shown, note_on_cut(len(shown), len(groups), "panels")


def make_room_below(panels: Panels, ticks: Ticks) -> None:
    """Makes a figure higher if the labels of its x axis stand upright."""
    if any(label.get_rotation() for label in panels.axes[-1].get_xticklabels()):
        panels.figure.set_figheight(panels.figure.get_figheight() + ticks.overlength)


def note_on_cut(shown: int, count: int, things: str) -> list[str]:
    return [f"These are the first {shown} of {count} {things}."] if shown < count else []


def useful_top(means: Means, cells: pd.Index) -> float | None:
    """Returns the value at which a figure cuts these means off, if some lie on either side of it."""
    values, top = means.cells["mean"][cells], means.scale.useful_up_to
    return top if np.any(values > top) and np.any(values < top) else None
