"""The summary of a figure by which the release 5ea9ccb judged it.

Its references hold no more than this of a user's figure, so it must stay as it is.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure

from eitshape.common.arrays import Array

MOST_POINTS = 64  # a longer line is kept as its quantiles
QUANTILES = np.linspace(0, 1, 5)
MOST_BLOCKS = 12  # along a side of an image, which is kept as the means of its blocks


def summary_of(figure: Figure) -> list[dict[str, Any]]:
    return [_numbers_of(ax) for ax in figure.axes]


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
