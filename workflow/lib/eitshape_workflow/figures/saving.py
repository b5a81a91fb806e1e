"""Saves a figure with the numbers that it plots, by which `regression` judges it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure

from eitshape.arrays import Array
from eitshape.io.atomic import atomic_file
from eitshape.plotting.style import DPI, save

NOTE = "eitshape plotted numbers"  # the key in the PNG file
MOST_POINTS = 64  # a longer line is kept as its quantiles, which do not depend on how it is sampled
QUANTILES = np.linspace(0, 1, 5)
MOST_BLOCKS = 12  # along a side of an image, which is kept as the means of its blocks


def save_figure(figure: Figure, *paths: str | Path, dpi: float = DPI, slack: float = 0) -> None:
    """Writes a figure to each path. `regression` lets its numbers move by 1 %, and by `slack` beyond that."""
    panels = [_numbers_of(ax) for ax in figure.axes]
    notes = {NOTE: json.dumps({"slack": slack, "panels": panels}, separators=(",", ":"))}
    for path in paths:
        with atomic_file(path) as draft:
            save(figure, draft, dpi, notes)


def _numbers_of(ax: Axes) -> dict[str, Any]:
    """Each series has a name, whether it is on a logarithmic axis, and its values."""
    series: list[tuple[str, bool, Any]] = []

    def add_points(name: str, points: Array) -> None:
        for axis, values in zip((ax.xaxis, ax.yaxis), np.reshape(points, (-1, 2)).T):
            series.append((name, axis.get_scale() == "log", _shortened(values)))

    for line in ax.lines:
        label = str(line.get_label())
        add_points("a line" if label.startswith("_") else f"the line {label}", np.asarray(line.get_xydata()))
    for patch in ax.patches:
        add_points("a shape", patch.get_patch_transform().transform(patch.get_path().vertices))
    for collection in ax.collections:
        add_points("a set of marks", _points_of(collection))
        if (values := collection.get_array()) is not None:
            series.append(("a set of colours", False, _shortened(values.ravel())))
    for image in ax.images:
        series.append(("the image", False, _block_means(image.get_array())))
        series.append(("the colour scale", False, image.get_clim()))
    add_points("the range of the axes", np.transpose([ax.get_xlim(), ax.get_ylim()]))
    rounded = [(name, is_log, [float(f"{value:.6g}") for value in values]) for name, is_log, values in series]
    return {"title": " ".join(ax.get_title().split()), "series": rounded}


def _points_of(collection: Collection) -> Array:
    offsets = np.asarray(collection.get_offsets())
    if offsets.any() or not len(collection.get_paths()):
        return offsets
    return np.vstack([path.vertices for path in collection.get_paths()])


def _shortened(values: Any) -> Array:
    values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    if len(values) <= MOST_POINTS:
        return values
    finite = values[np.isfinite(values)]
    return np.quantile(finite, QUANTILES) if len(finite) else finite


def _block_means(image: Any) -> Array:
    values: Array = np.nan_to_num(np.ma.filled(np.ma.asarray(image, float), 0))
    for axis in (0, 1):
        blocks = np.array_split(values, min(MOST_BLOCKS, values.shape[axis]), axis)
        values = np.stack([block.mean(axis) for block in blocks], axis)
    return values.ravel()
