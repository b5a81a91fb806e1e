"""By how much the numbers of a drawing may move, and whether two sets of them agree."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from eitshape.common.arrays import Array
from eitshape_workflow.regression.tables import RELATIVE

RELATIVE_SCALES = ("log", "symlog", "asinh", "logit", "LogNorm", "SymLogNorm", "AsinhNorm")
SAME_NUMBER = 0.05  # of the tolerance, within which a number is taken to be the same one in another place
OUTLINE_STEP = 0.25  # between the points by which two outlines are compared, in tolerances
MOST_OUTLINE_POINTS = 2_000_000


def tolerances_of(values: Array, scale: str, shown: Sequence[float] | Array, slack: float) -> Array:
    """Returns by how much each number of a series may move, on a scale that shows the range `shown`.

    On a linear scale a change counts against the largest number of the series, as far as that is shown.
    """
    sizes = np.abs(np.where(np.isfinite(values), values, 0))
    if scale in RELATIVE_SCALES:
        return RELATIVE * sizes
    if scale == "date":  # whose zero means nothing
        return np.full(values.shape, RELATIVE * np.ptp(shown))
    reach = np.fmin(sizes.max(initial=0), np.abs(shown).max())
    return RELATIVE * np.maximum(sizes, reach) + slack


def are_close(new: Array, old: Array, tolerances: Array | float) -> Array:
    with np.errstate(invalid="ignore"):
        return (np.abs(new - old) <= tolerances) | (new == old) | (np.isnan(new) & np.isnan(old))


def is_reordered(new: Array, old: Array, tolerances: Array) -> bool:
    """Tells whether a series has its old numbers in another order, even if each is within its tolerance."""
    if old.size < 2:
        return False
    now, then, close = new.ravel(), old.ravel(), SAME_NUMBER * tolerances.ravel()
    order = np.argsort(then)
    return not are_close(now, then, close).all() and bool(
        are_close(np.sort(now), then[order], close[order]).all()
    )


def outlines_agree(new: Array, old: Array, is_joined: bool) -> bool:
    """Tells whether the Hausdorff distance of two outlines is at most 1, in units of the tolerance."""
    first, second = _points_along(new, is_joined), _points_along(old, is_joined)
    if first is None or second is None:
        return False
    ways = (first, second), (second, first)
    return all(KDTree(one).query(other, p=np.inf)[0].max() <= 1 for one, other in ways)


def _points_along(points: Array, is_joined: bool) -> Array | None:
    """Returns the finite points and more along the lines between them, unless there are too many."""
    is_finite = np.asarray(np.isfinite(points).all(axis=1))
    is_segment = is_finite[:-1] & is_finite[1:] & is_joined
    starts, steps = points[:-1][is_segment], points[1:][is_segment] - points[:-1][is_segment]
    counts = np.ceil(np.abs(steps).max(axis=1, initial=0) / OUTLINE_STEP)
    if counts.sum() > MOST_OUTLINE_POINTS or not is_finite.any():
        return None
    segments = np.repeat(np.arange(len(counts)), counts.astype(int))
    shares = (np.arange(len(segments)) - (np.cumsum(counts) - counts)[segments]) / counts[segments]
    return np.vstack([points[is_finite], starts[segments] + shares[:, None] * steps[segments]])
