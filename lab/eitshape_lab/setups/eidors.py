"""A setup from an EIDORS `fwd_model`: the wall in the electrodes' plane, the electrodes, the patterns."""

from typing import Any

import numpy as np
import shapely
from scipy import sparse

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape_lab.meshes.sections import section_at

DETAIL = 2e-3  # of the wall's extent; finer wiggles are left out
WIDEST = 0.8  # of the least distance between two electrodes
POINT = 0.1  # of that distance: the width that a point electrode gets
DIGITS = 6


def setup_of(model: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """The keys of a setup, and how far the electrodes lie from one plane, over the wall's extent."""
    nodes, cells = np.asarray(model["nodes"], float), np.asarray(model["elems"], int) - 1
    patches = [nodes[_nodes_of(item)] for item in _listed(model["electrode"])]
    if not patches:
        raise InputError("the model has no electrodes")
    centers = np.array([patch.mean(axis=0) for patch in patches])
    heights = centers[:, 2] if nodes.shape[1] == 3 else np.zeros(1)
    wall = section_at(nodes, cells, heights.mean()).exterior
    extent = np.ptp(wall.coords, axis=0).max()
    along = shapely.line_locate_point(wall, shapely.points(centers[:, :2]))
    spacing = np.diff(np.sort(along), append=along.min() + wall.length).min()
    spans = [np.linalg.norm(patch[:, None, :2] - patch[:, :2], axis=2).max() for patch in patches]
    width = np.clip(np.median(spans), POINT * spacing, WIDEST * spacing)
    digits = DIGITS - 1 - int(np.floor(np.log10(extent)))
    outline = np.array(wall.simplify(DETAIL * extent).coords)[:-1]
    setup = {
        "domain": {"outline": outline.round(digits).tolist()},
        "electrodes": {
            "positions": centers[:, :2].round(digits).tolist(),
            "width": round(float(width), digits),
        },
        "protocol": protocol_of(model, len(patches)),
    }
    return setup, float(np.ptp(heights) / extent)


def _listed(value: Any) -> list[dict[str, Any]]:
    return [value] if isinstance(value, dict) else list(value)


def _nodes_of(electrode: dict[str, Any]) -> Array:
    named = (np.ravel(electrode.get(key, [])) for key in ("nodes", "faces"))
    return np.unique(next(numbers for numbers in named if len(numbers)).astype(int)) - 1


def has_patterns(model: dict[str, Any], count: int) -> bool:
    """Tells whether a model states its patterns, and has so many electrodes."""
    return bool(_listed(model.get("stimulation", []))) and len(_listed(model["electrode"])) == count


def protocol_of(model: dict[str, Any], count: int) -> dict[str, Any]:
    """Returns the key `protocol` of a setup. It is the adjacent one if the model has none."""
    stimulations = _listed(model.get("stimulation", []))
    if not stimulations:
        return {"drive": "adjacent", "measure": "adjacent"}
    drives, measures = (
        [_dense(item[key], count) for item in stimulations] for key in ("stim_pattern", "meas_pattern")
    )
    if all((np.count_nonzero(rows, axis=1) == 2).all() for rows in drives + measures):
        ends = [
            (drive.argmax(), drive.argmin(), row.argmax(), row.argmin())
            for drive, rows in zip(drives, measures)
            for row in rows
        ]
        return {"channels": (np.array(ends) + 1).tolist()}
    if not all(np.array_equal(rows, measures[0]) for rows in measures):
        raise InputError("the model's patterns are not pairs, and differ from one injection to the next")
    return {"drive": np.vstack(drives).tolist(), "measure": measures[0].tolist(), "driven": "kept"}


def _dense(pattern: Any, count: int) -> Array:
    return np.reshape(pattern.toarray() if sparse.issparse(pattern) else pattern, (-1, count)).real.astype(
        float
    )
