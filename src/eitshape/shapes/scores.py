"""Errors of a reconstruction against a known phantom, in unit coordinates."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.common.own import name_of, number_from
from eitshape.geometry.domain import UNIT_BODIES, UNIT_DISK
from eitshape.geometry.outlines import polygons
from eitshape.geometry.phantom import Phantom, kappa_of, part_of
from eitshape.geometry.quadrature import cell_points
from eitshape.geometry.raster import PIXEL, Raster, pixel_centers
from eitshape.geometry.voxels import parts_of, voxel_centers
from eitshape.inverse.spaces import CHUNK, Space
from eitshape.shapes.challenge import ktc_score
from eitshape.shapes.detection import detection_scores, whole_objects
from eitshape.shapes.greit import FIGURES_OF_MERIT, figures_of_merit
from eitshape.shapes.half_peak import half_peak_labels, regions_above, topology_of
from eitshape.shapes.shape import Shape, VoxelShape, labels_of

FAINTEST_TRUTH = 0.1  # of the largest |κ| of a field; where it is fainter, there is no object
_SHUFFLER = np.random.default_rng(0)  # orders a search, and changes no result; a new one costs as much
SEARCH_SCORES: tuple[str, ...] = ("dice", "objects", "holes", "centroid_distance", "hausdorff_distance")
SEARCH_SCORES += ("detected", "false_objects", "right")
KTC_SCORE = "ktc_score"
READY_METRICS = (*FIGURES_OF_MERIT, KTC_SCORE)
GAUSS_POINTS = {2: 4, 3: 3}  # along a side of a cell


# What a truth gives of its objects, from the most to the least.
TruthKind = Literal["conductivities", "outlines", "places"]


def unknown_scores(kind: TruthKind) -> tuple[str, ...]:
    """Lists the scores that a truth of this kind leaves empty."""
    of_conductivities = ("l2_error", "amplitude_response")
    of_outlines = ("dice", "dice_half_peak", "hausdorff_distance", KTC_SCORE)
    return {"conductivities": (), "outlines": of_conductivities, "places": of_conductivities + of_outlines}[
        kind
    ]


def true_shapes(phantom: Phantom) -> list[Shape]:
    """What shows of each inclusion. A bump or a field counts where its κ is above half its peak."""
    if phantom.dimension == 3:
        voxels = phantom.kappa(voxel_centers())
        return [
            VoxelShape(part, value)
            for value in np.unique(voxels[voxels != 0])
            for part in parts_of(voxels == value)
        ]
    pairs = combinations(phantom.inclusions, 2)
    if phantom.field or any((a.power or b.power) and a.region.intersects(b.region) for a, b in pairs):
        return _half_peak_shapes(phantom.kappa(pixel_centers()))
    shapes: list[Shape] = []
    for item in phantom.inclusions:
        shapes = [Shape(part, old.kappa) for old in shapes for part in polygons(old.region - item.region)]
        region = item.region
        relative = item.conductivity / phantom.known(np.array(region.representative_point().coords))[0]
        kappa = float(part_of(kappa_of(relative), phantom.part))
        if item.power:
            radius = np.sqrt(1 - (2 / (relative.real + 3)) ** (1 / item.power))
            region = shapely.affinity.scale(region, radius, radius)
        if kappa:
            shapes.append(Shape(region, kappa))
    return shapes


def _half_peak_shapes(kappa: Array) -> list[Shape]:
    """Each connected part of either sign is cut at half its own peak."""
    shapes = []
    for sign in (1, -1):
        parts, count = scipy.ndimage.label(sign * kappa > FAINTEST_TRUTH * np.abs(kappa).max())
        for part in range(1, count + 1):
            heights = np.where(parts == part, sign * kappa, 0)
            peak = float(heights.max())
            shapes += [Shape(region, sign * peak) for region in regions_above(heights, peak / 2)]
    return shapes


def dice(found: Array, true: Array) -> float:
    """The Dice coefficient 2|X ∩ Y| / (|X| + |Y|) of two label images. A pixel must have the right kind."""
    total = np.count_nonzero(found) + np.count_nonzero(true)
    return float(2 * np.count_nonzero((found == true) & (true > 0)) / total) if total else 1.0


@dataclass(frozen=True, eq=False)
class Truth:
    """A phantom, prepared for scoring many reconstructions in one space."""

    phantom: Phantom
    space: Space
    wall: shapely.Polygon = UNIT_DISK.wall  # a field goes on beyond it
    raster: Raster | None = None  # of the body, if that is not the unit disk or ball

    @cached_property
    def shapes(self) -> list[Shape]:
        shapes = true_shapes(self.phantom)
        if self.phantom.field is None:
            return shapes
        return [Shape(part, shape.kappa) for shape in shapes for part in polygons(shape.region & self.wall)]

    @cached_property
    def objects(self) -> list[Shape]:
        return whole_objects(self.shapes)

    @cached_property
    def labels(self) -> Array:
        return labels_of(self.shapes, self.space.mesh.dimension)

    @cached_property
    def _is_below_a_pixel(self) -> bool:
        """Whether it has objects, but its `labels` are those of an empty body."""
        return bool(self.shapes) and not self.labels.any()

    def _dice_of(self, labels: Array) -> float:
        return 0.0 if self._is_below_a_pixel else dice(labels, self.labels)

    @cached_property
    def _center(self) -> Array:
        return _centroid(self.shapes)

    @cached_property
    def _outline(self) -> Array:
        return _outline_points(self.shapes)

    @cached_property
    def projection(self) -> tuple[Array, float]:
        """The coefficients of the true κ, and its squared norm."""
        parts, square = [], 0.0
        mesh, count = self.space.mesh, len(self.space.mesh.cells)
        for cells in np.array_split(np.arange(count), 1 + count // CHUNK):
            points, weights = cell_points(mesh, cells, GAUSS_POINTS[mesh.dimension])
            kappa = self.phantom.kappa(points)
            parts.append(np.einsum("cq,cqi->ci", weights * kappa, self.space.basis(cells, points)).ravel())
            square += np.sum(weights * kappa**2)
        return np.concatenate(parts) / self.space.mass, square

    def l2_error(self, coefficients: Array) -> Array:
        """‖κ − κ*‖ / ‖κ*‖ for the κ* of `kappa_of`, for each row of coefficients."""
        projection, square = self.projection
        mass, twice = self.space.mass, 2 * projection
        # Row by row, so that the work stays in the processor's cache.
        squares = np.array([(row * (row - twice)) @ mass for row in coefficients]) + square
        return np.sqrt(np.maximum(squares, 0) / (square or np.nan))

    def scores(
        self,
        coefficients: Array,
        shapes: Sequence[Sequence[Shape] | None],
        metrics: Sequence[str | Callable[..., Any]] = (),
    ) -> Iterator[dict[str, float]]:
        """Gives our scores for each row, and the `metrics`: ready ones by name, or a user's functions.

        A row's shapes are None if none were sought.
        """
        ready = [metric for metric in metrics if isinstance(metric, str)]
        # One kind of score after another, so that what each needs stays in the processor's cache.
        errors = self.l2_error(coefficients)
        unsought = dict.fromkeys(SEARCH_SCORES, np.nan)
        of_shapes = [unsought if found is None else self.shape_errors(found) for found in shapes]
        of_images = [
            self.half_peak_scores(row, found is not None) for row, found in zip(coefficients, shapes)
        ]
        for place, (row, found) in enumerate(zip(coefficients, shapes)):
            scores = {"l2_error": float(errors[place])} | of_shapes[place] | of_images[place]
            scores["true_objects"] = len(self.objects)
            scores |= self.ready_metrics(row, found, ready)
            yield scores | {
                name_of(own): self.user_score(own, row, found) for own in metrics if callable(own)
            }

    def ready_metrics(
        self, coefficients: Array, shapes: Sequence[Shape] | None, names: Sequence[str]
    ) -> dict[str, float]:
        """Returns those of the `READY_METRICS` that are named.

        GREIT's figures are NaN unless the truth is one object. The challenge's score is for plane outlines.
        """
        values = dict.fromkeys(READY_METRICS, np.nan)
        if set(names) - {KTC_SCORE} and len(self.objects) == 1:
            kappa = self.space.cell_means(coefficients)
            values |= figures_of_merit(kappa, self._integral, self.objects[0], self.space.mesh)
        is_plane = self.space.mesh.dimension == 2
        if KTC_SCORE in names and shapes is not None and is_plane and not self._is_below_a_pixel:
            values[KTC_SCORE] = ktc_score(labels_of(shapes), self.labels)
        return {name: values[name] for name in names}

    @cached_property
    def _integral(self) -> float:
        """∫κ*. It is exact for shapes of constant κ*, since a small one may slip through the mesh."""
        phantom = self.phantom
        if phantom.field or phantom.background or any(item.power for item in phantom.inclusions):
            return float(self.space.cell_means(self.projection[0]) @ self.space.mesh.volumes)
        return sum(shape.kappa * shape.size for shape in self.shapes)

    def half_peak_scores(self, coefficients: Array, counted: bool) -> dict[str, float]:
        """Parts and holes are `counted` only if asked for, since that takes longer than all else."""
        labels = half_peak_labels(self._raster.image(self.space.cell_means(coefficients)))
        parts, holes = topology_of(labels) if counted and labels.ndim == 2 else (np.nan, np.nan)
        return {
            "dice_half_peak": self._dice_of(labels),
            "objects_half_peak": parts,
            "holes_half_peak": holes,
        }

    def user_score(
        self, metric: Callable[..., Any], coefficients: Array, shapes: Sequence[Shape] | None
    ) -> float:
        mesh, named = self.space.mesh, inspect.signature(metric).parameters.keys()
        if shapes is None and "labels" in named:
            return np.nan
        kappa, truth = (self.space.cell_means(values) for values in (coefficients, self.projection[0]))
        offered = {"kappa": kappa, "truth": truth, "centers": mesh.centroids, "volumes": mesh.volumes}
        offered |= {"labels": labels_of(shapes or (), mesh.dimension), "true_labels": self.labels}
        if named & {"points", "weights", "values", "true_values"}:
            cells, points, weights, true_values = self.quadrature
            offered |= {"points": points, "weights": weights, "true_values": true_values}
            offered["values"] = self.space.values(coefficients, cells, points)
        return number_from(metric, offered)

    @cached_property
    def quadrature(self) -> tuple[Array, Array, Array, Array]:
        """The quadrature of `l2_error`: the cell, the place, the weight and κ* of each point."""
        mesh, cells = self.space.mesh, np.arange(len(self.space.mesh.cells))
        points, weights = cell_points(mesh, cells, GAUSS_POINTS[mesh.dimension])
        flat = points.reshape(-1, mesh.dimension)
        return cells.repeat(weights.shape[1]), flat, weights.ravel(), self.phantom.kappa(points).ravel()

    @cached_property
    def _raster(self) -> Raster:
        return self.raster or Raster.over(self.space.mesh, UNIT_BODIES[self.space.mesh.dimension])

    def dice(self, shapes: Sequence[Shape]) -> float:
        return self._dice_of(labels_of(shapes, self.space.mesh.dimension))

    def shape_errors(self, shapes: Sequence[Shape]) -> dict[str, float]:
        """Returns Dice, the counts, the distance of the joint centroids, and that of the outlines."""
        errors = {"dice": self.dice(shapes), "objects": len(shapes)}
        errors["holes"] = sum(shape.holes for shape in shapes)
        errors |= detection_scores(shapes, self.objects)
        if not shapes or not self.shapes:
            return errors | {"centroid_distance": np.nan, "hausdorff_distance": np.nan}
        found = _outline_points(shapes)
        ways = (found, self._outline), (self._outline, found)
        apart = max(scipy.spatial.distance.directed_hausdorff(*way, _SHUFFLER)[0] for way in ways)
        shift = np.linalg.norm(_centroid(shapes) - self._center)
        return errors | {"centroid_distance": float(shift), "hausdorff_distance": apart}


def _centroid(shapes: Sequence[Shape]) -> Array:
    sizes = np.array([shape.size for shape in shapes])
    return sizes @ [shape.center for shape in shapes] / sizes.sum()


def _outline_points(shapes: Sequence[Shape]) -> Array:
    if surfaces := [shape.surface for shape in shapes if isinstance(shape, VoxelShape)]:
        return np.vstack(surfaces)
    rings = shapely.get_rings([shape.region for shape in shapes])
    simple = shapely.simplify(rings, PIXEL / 20, preserve_topology=False)
    simple = np.where(shapely.length(simple) > 0, simple, rings)  # a speck would collapse into a point
    return shapely.get_coordinates(shapely.segmentize(simple, PIXEL))
