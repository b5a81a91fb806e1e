"""The images of rows as small tiles of grey levels, with their outlines and their reasons for doubt."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.raster import interpolation, node_averages
from eitshape.geometry.voxels import SIDE
from eitshape.shapes.shape import Shape
from eitshape.solving.body import Body
from eitshape_workflow.planes import flat_rings, slices_through
from eitshape_workflow.stored_rows import StoredJob

STEPS_A_RADIUS = 1000  # to which the outlines are rounded
ARC_POINTS = 60


class TileMaker:
    """Draws flat rows with so many pixels across. It keeps the sampler of each mesh."""

    def __init__(self, side: int) -> None:
        self._side = side
        self._samplers: dict[tuple[str, str], Sparse] = {}

    def tiles_of(self, job: StoredJob, places: Sequence[int]) -> tuple[Array, dict[str, Any]]:
        """Returns the tiles of a job's rows, one for each plane, and what assets/picture.js draws on them."""
        if job.body.space.mesh.dimension == 2:
            tiles, details = self._flat_rows(job, places)
        else:
            tiles, details = _solid_rows(job, places)
        return tiles, details | {"side": tiles.shape[-1], "steps": STEPS_A_RADIUS}

    def _flat_rows(self, job: StoredJob, places: Sequence[int]) -> tuple[Array, dict[str, Any]]:
        key = job.files["mesh"], job.files["task"]["job"]["domain"]
        if key not in self._samplers:
            self._samplers[key] = _sampler_of(job.body, self._side)
        pixels = [self._samplers[key] @ values for values in job.cell_values(places)]
        tiles = np.array(pixels, np.float32).reshape(-1, self._side, self._side)
        peaks = np.abs(tiles).max(axis=(1, 2))
        scenes = list(map(job.scene_of, places))
        distinct = list(dict.fromkeys(scenes))
        rows = []
        for place, scene, peak in zip(places, scenes, peaks):
            plane = {"found": _outlines_of(job.done.outcomes[place].shapes), "truth": distinct.index(scene)}
            rows.append(_details_of(job, place, peak) | {"planes": [plane]})
        truths = [_outlines_of(job.true_shapes(places[scenes.index(scene)])) for scene in distinct]
        return _in_levels(tiles, peaks[:, None, None]), {"rows": rows, "truths": truths} | _wall_of(job)


def _sampler_of(body: Body, side: int) -> Sparse:
    """Returns the matrix from the cells to a coarse grid of pixels.

    A pixel outside the body repeats the nearest inside, since an edge would cost JPEG most of its bytes.
    """
    axis = (np.arange(side) + 0.5) * 2 / side - 1
    centers = np.stack(np.meshgrid(axis, -axis), axis=-1)
    inside = body.domain.contains(centers)
    places = np.cumsum(inside).reshape(inside.shape) - 1
    to_inside = interpolation(body.space.mesh, centers[inside])
    return to_inside[_filled(places, inside).ravel()] @ node_averages(body.space.mesh)


def _filled(image: Array, inside: Array) -> Array:
    nearest = scipy.ndimage.distance_transform_edt(~inside, return_distances=False, return_indices=True)
    return image[tuple(nearest)]


def _solid_rows(job: StoredJob, places: Sequence[int]) -> tuple[Array, dict[str, Any]]:
    tiles, rows = [], []
    true_rings: list[list[list[int]]] = []
    for place, values in zip(places, job.cell_values(places)):
        volume = job.body.raster.image(values)
        true, found = job.true_shapes(place), job.done.outcomes[place].shapes
        peak, planes = np.abs(volume).max(), []
        for plane in slices_through(true, found, job.body.medium.is_unit):
            layer = plane.cut(volume)
            tiles.append(_in_levels(_filled(layer, layer != 0) if layer.any() else layer, peak))
            described = {"name": plane.name, "radius": round(plane.radius, 3), "truth": len(true_rings)}
            planes.append(described | {"found": _in_steps(plane.rings(found))})
            true_rings.append(_in_steps(plane.rings(true)))
        rows.append(_details_of(job, place, peak) | {"planes": planes})
    return np.reshape(tiles, (-1, SIDE, SIDE)), {"rows": rows, "truths": true_rings}


def _in_levels(images: Array, peaks: Any) -> Array:
    """Maps κ from minus its peak to its peak onto the grey levels from 1 to 255."""
    shares = np.nan_to_num(images / np.where(peaks > 0, peaks, 1))
    return (128.5 + 127 * shares).astype(np.uint8)


def _details_of(job: StoredJob, place: int, peak: float) -> dict[str, Any]:
    record, reasons = job.done.records[place], job.done.outcomes[place].reasons
    warnings = record["warnings"]
    for reason in reasons:
        warnings = warnings.replace(reason, "")
    return {
        "peak": float(f"{peak:.3g}") if np.isfinite(peak) else 0,
        "isSearched": record.get("searched", True),
        "reasons": [*reasons, *filter(None, [warnings.strip()])],
        "method": record["method"],
    }


def _wall_of(job: StoredJob) -> dict[str, Any]:
    """Returns the wall, and its parts that carry currents if that is not all of it."""
    medium = job.body.medium
    contacts = [] if medium.arc is None else [medium.arc_points(ARC_POINTS)]
    contacts += [] if job.electrodes is None else list(job.electrodes)
    return {"wall": _in_steps(flat_rings([medium.domain.wall])), "contacts": _in_steps(contacts)}


def _outlines_of(shapes: Sequence[Shape]) -> list[list[int]]:
    return _in_steps(flat_rings([shape.region for shape in shapes])) if shapes else []


def _in_steps(lines: Sequence[Array]) -> list[list[int]]:
    """Returns each line as the whole steps in x and y from one point to the next, which compress well."""
    return [
        np.diff(np.round(STEPS_A_RADIUS * line).astype(int), axis=0, prepend=0).ravel().tolist()
        for line in lines
    ]
