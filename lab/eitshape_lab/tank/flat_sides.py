"""Doubts about objects that the move of a flat side may have made, such as a rise of the water's surface."""

from collections.abc import Iterator, Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.doubts import place_of
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.selection import regression
from eitshape.shapes.shape import Shape

# The layer in which a change of level shows: in radii, and at most as a share of the body's depth there.
SURFACE_LAYER, SURFACE_SHARE = 0.35, 0.4
SLAB = 0.5  # a slab is wider than this share of the body, and thinner than this share of its own width
# The largest ratio of a move's signal to an object's at which the object is trusted. It lies between those of
# real balls and of the artefacts of a rise, in simulated tanks with two rings or a zigzag.
MOST_MOVE_RATIO = 2.0


def of_layers(shapes: Sequence[Shape], sides: Array, lattice: Lattice) -> Iterator[str]:
    """Yields a reason for each object that is a layer along a flat side.

    A linear model takes out only part of a move. The rest shows just below the side, or as parallel slabs.
    """
    for shape in shapes:
        if any(_lies_along(shape, plane, lattice) for plane in sides):
            yield (
                f"The object near {place_of(shape.center, lattice.domain)} is a layer along a flat side, "
                "where a change in the level of the water looks the same. Keep the level as in the reference."
            )


def _lies_along(shape: Shape, plane: Array, lattice: Lattice) -> bool:
    """Tells whether an object is just below a side, or is a slab parallel to it."""
    depths = -(shape.region.points @ plane[:3] + plane[3])
    deepest = -(lattice.points @ plane[:3] + plane[3]).min()
    is_shallow = np.quantile(depths, 0.9) < min(SURFACE_LAYER, SURFACE_SHARE * deepest)
    own, whole = (_spread_along(plane[:3], part.points) for part in (shape.region, lattice))
    is_slab = own > SLAB * whole and depths.std() < SLAB * own
    return bool(is_shallow or is_slab)


def _spread_along(normal: Array, points: Array) -> float:
    """Returns the standard deviation of points for each direction in the plane with this normal."""
    return float(np.sqrt((points.var(axis=0).sum() - (points @ normal).var()) / 2))


def of_remainders(shapes: Sequence[Shape], evidence: Evidence, to_moves: Array) -> Iterator[str]:
    """Yields a reason for each object that is only a small remainder of a move of the flat sides.

    A fixed weighting takes out most of a move, but on a quiet rig the rest stands out from the noise. So each
    object is compared with the move that best fits the data without the other objects.
    `to_moves` maps the data to a vector whose norm is the signal of that move.
    """
    if not shapes or not len(to_moves):
        return
    lattice, weights = evidence.lattice, evidence.weights(1.0)
    fields = np.array([lattice.basis(shape.region.points).sum(axis=0) for shape in shapes])
    responses = evidence.whitened(fields @ evidence.responses)
    contrasts = regression(responses * weights, evidence.data * weights)[0]
    signals = contrasts[:, None] * responses
    residual = evidence.data - signals.sum(axis=0)
    for shape, signal in zip(shapes, signals):
        if np.linalg.norm(to_moves @ (signal + residual)) > MOST_MOVE_RATIO * np.linalg.norm(signal):
            yield (
                f"The object near {place_of(shape.center, lattice.domain)} may be an artefact of a moved "
                "flat side, such as the surface of water. Keep the level as in the reference, or use the "
                "method direct, which fits the move in each frame."
            )
