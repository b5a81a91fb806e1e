"""Inclusions in three dimensions, each given by a level-set function that is negative inside it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain


def _ellipsoid(points: Array, sizes: Array) -> Array:
    scaled = np.linalg.norm(points / sizes, axis=-1)
    slope = np.linalg.norm(points / sizes**2, axis=-1)
    return np.where(slope > 0, scaled * (scaled - 1) / np.maximum(slope, 1e-300), -sizes.min())


def _box(points: Array, sizes: Array) -> Array:
    beyond = np.abs(points) - sizes
    return np.linalg.norm(np.maximum(beyond, 0), axis=-1) + np.minimum(beyond.max(axis=-1), 0)


def _cylinder(points: Array, sizes: Array) -> Array:
    return _box(np.stack([np.hypot(points[..., 0], points[..., 1]), points[..., 2]], axis=-1), sizes[1:])


def _torus(points: Array, sizes: Array) -> Array:
    return np.hypot(np.hypot(points[..., 0], points[..., 1]) - sizes[0] + sizes[2], points[..., 2]) - sizes[2]


_LEVELS: dict[str, Callable[[Array, Array], Array]] = {
    "ellipsoid": _ellipsoid,
    "box": _box,
    "cylinder": _cylinder,
    "torus": _torus,
}


@dataclass(frozen=True, eq=False)
class ImplicitSolid:
    """`sizes` are half its extents along its own `axes`, which are rows. It revolves about the third."""

    kind: str
    center: Array
    sizes: Array
    axes: Array = field(default_factory=lambda: np.eye(3))

    def level(self, points: Array) -> Array:
        """An approximate signed distance from the surface, negative inside."""
        return _LEVELS[self.kind]((points - self.center) @ self.axes.T, self.sizes)

    def in_unit(self, domain: Domain) -> "ImplicitSolid":
        return replace(self, center=domain.to_unit(self.center), sizes=self.sizes / domain.radius)

    def samples(self, count: int) -> tuple[Array, float]:
        """The points of a grid of count³ that lie inside, and the volume for which each stands."""
        grid = (2 * np.indices([count] * 3).reshape(3, -1).T + 1) / count - 1
        points = self.center + (grid * self.sizes) @ self.axes
        return points[self.level(points) < 0], float(np.prod(2 * self.sizes / count))
