"""The images of rows as tiles of JPEG sheets, each sheet with the outlines and the verdicts of its rows."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import scipy  # its parts load on first use
from PIL import Image

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.raster import interpolation, node_averages
from eitshape.geometry.voxels import SIDE
from eitshape.shapes.scores import Truth
from eitshape.shapes.shape import Shape
from eitshape.solving.body import Body
from eitshape_workflow.page.packing import as_text, compressed
from eitshape_workflow.planes import flat_rings, slices_through
from eitshape_workflow.stored_rows import StoredJob

ROWS_A_SHEET, TILES_ACROSS = 48, 8  # a click decodes one sheet
QUALITIES = (90, 78, 65, 50, 35)  # of JPEG; the best that fits is taken
STEPS = 1000  # of a coordinate, in a radius
ARC_POINTS = 60


@dataclass(frozen=True)
class Sheet:
    rows: Sequence[int]  # their lines in the table of all rows
    picture: str
    details: str

    @property
    def size(self) -> int:
        return len(self.picture) + len(self.details)


class SheetMaker:
    """Makes sheets within a number of bytes for each row. What one sheet leaves unused goes to the next."""

    def __init__(self, side: int, bytes_a_row: float) -> None:
        self._side, self._bytes_a_row = side, bytes_a_row
        self._saved_bytes, self._quality = 0.0, 0
        self._samplers: dict[tuple[str, str], Sparse] = {}

    def sheets_of(self, job: StoredJob, lines: Sequence[int], places: Sequence[int]) -> Iterator[Sheet]:
        """Gives the sheets of a job's rows at these `places`, which have these `lines` in the table."""
        truths: dict[str, list[Shape]] = {}
        is_flat = job.body.space.mesh.dimension == 2
        shared = {"across": TILES_ACROSS, "steps": STEPS} | (_wall_of(job) if is_flat else {})
        for start in range(0, len(places), ROWS_A_SHEET):
            own = places[start : start + ROWS_A_SHEET]
            scenes = [job.scenes.key_of(job.done.records[place]) for place in own]
            for scene, place in zip(scenes, own):
                if scene not in truths:
                    truths[scene] = Truth(job.truth_of(place), job.body.space, job.body.domain.wall).shapes
            if is_flat:
                tiles, details = self._flat_rows(job, own, scenes, truths)
            else:
                tiles, details = _solid_rows(job, own, [truths[scene] for scene in scenes])
            packed = compressed(details | shared | {"side": tiles.shape[-1]})
            picture = self._encoded(tiles, len(own) * self._bytes_a_row - len(packed))
            yield Sheet(lines[start : start + ROWS_A_SHEET], picture, packed)

    def _flat_rows(
        self, job: StoredJob, places: Sequence[int], scenes: Sequence[str], truths: dict[str, list[Shape]]
    ) -> tuple[Array, dict[str, Any]]:
        key = job.files["mesh"], job.files["task"]["job"]["domain"]
        if key not in self._samplers:
            self._samplers[key] = _sampler_of(job.body, self._side)
        pixels = [self._samplers[key] @ values for values in job.cell_values(places)]
        tiles = np.array(pixels, np.float32).reshape(-1, self._side, self._side)
        peaks = np.abs(tiles).max(axis=(1, 2))
        distinct = list(dict.fromkeys(scenes))
        rows = []
        for place, scene, peak in zip(places, scenes, peaks):
            plane = {"found": _outlines_of(job.done.outcomes[place].shapes), "truth": distinct.index(scene)}
            rows.append(_details_of(job, place, peak) | {"planes": [plane]})
        details = {"rows": rows, "truths": [_outlines_of(truths[scene]) for scene in distinct]}
        return _in_levels(tiles, peaks[:, None, None]), details

    def _encoded(self, tiles: Array, allowed: float) -> str:
        """Encodes the tiles side by side. The search for a quality begins one above the last sheet's."""
        side, lines = tiles.shape[-1], ceil(len(tiles) / TILES_ACROSS)
        padded = np.zeros((lines * TILES_ACROSS, side, side), np.uint8)
        padded[: len(tiles)] = tiles
        image = Image.fromarray(np.block([list(line) for line in padded.reshape(lines, -1, side, side)]))
        for step in range(max(self._quality - 1, 0), len(QUALITIES)):
            stream = io.BytesIO()
            image.save(stream, "JPEG", quality=QUALITIES[step], optimize=True)
            picture = as_text(stream.getvalue())
            if len(picture) <= allowed + self._saved_bytes:
                break
        self._quality = step
        self._saved_bytes += allowed - len(picture)
        return picture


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


def _solid_rows(
    job: StoredJob, places: Sequence[int], truths: Sequence[Sequence[Shape]]
) -> tuple[Array, dict[str, Any]]:
    tiles, rows = [], []
    true_rings: list[list[list[int]]] = []
    for place, values, true in zip(places, job.cell_values(places), truths):
        volume, found = job.body.raster.image(values), job.done.outcomes[place].shapes
        peak, planes = np.abs(volume).max(), []
        for plane in slices_through(true, found):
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
    return [np.diff(np.round(STEPS * line).astype(int), axis=0, prepend=0).ravel().tolist() for line in lines]
