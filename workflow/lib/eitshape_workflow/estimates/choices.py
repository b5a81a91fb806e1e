"""Plausible choices for what the paper does not give of its examples: objects, contrast and noise."""

from collections.abc import Callable
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.moments import reduction

Inclusions = list[dict[str, Any]]  # as in a phantom's file, without their conductivity

CONDUCTIVITIES = (0.5, 2.0, 5.0, 10.0)
DRAWS = 3
LOOP_HOLES, LOOP_WIDTHS = (0.25, 0.35, 0.45, 0.55), (0.1, 0.2, 0.3)
# The claims that the grid tests, in the words of its figure and table.
CLAIMS = {
    "example1_circle_found": "1: the smooth circle is found",
    "example1_arch_found": "1: the arch is found",
    "example1_alpha_too_large": "1: the larger α is worse",
    "example1_alpha_too_small": "1: the smaller α is worse",
    "example2_both_found": "2: both methods find it",
    "example2_sharper": "2: finite elements are sharper",
    "example3_loop_found": "3: the loop is found",
    "example3_two_circles_found": "3: the two circles are found",
}


def loop_name(hole: float, width: float) -> str:
    return f"loop from {hole:g} to {hole + width:g}"


def loop(hole: float, width: float) -> Inclusions:
    return [{"shape": "ring", "inner_radius": hole, "outer_radius": hole + width}]


def _disks(offset: float, radius: float) -> Inclusions:
    return [{"shape": "disk", "center": [x, 0], "radius": radius} for x in (-offset, offset)]


def _polygon(*vertices: tuple[float, float]) -> Inclusions:
    return [{"shape": "polygon", "vertices": vertices}]


# For each kind of object, its choices by name.
OBJECTS: dict[str, dict[str, Inclusions]] = {
    "circle": {
        f"bump of radius {radius:g} at ({x:g}, {y:g})": [
            {"shape": "bump", "center": [x, y], "radius": radius}
        ]
        for x, y, radius in ((0, 0, 0.6), (0.3, 0.3, 0.4), (0.55, 0, 0.3))
    },
    "arch": {
        f"arch from {inner:g} to {outer:g}": [{"shape": "arch", "inner_radius": inner, "outer_radius": outer}]
        for inner, outer in ((0.3, 0.5), (0.45, 0.65), (0.6, 0.8), (0.4, 0.7))
    },
    "single": {
        "square of side 0.6 at (0.2, −0.2)": _polygon((-0.1, -0.5), (0.5, -0.5), (0.5, 0.1), (-0.1, 0.1)),
        "centred triangle of side 1": _polygon((0, 0.577), (-0.5, -0.289), (0.5, -0.289)),
        "L of length 0.9 and width 0.3": _polygon(
            (-0.5, 0.4), (-0.5, -0.5), (0.4, -0.5), (0.4, -0.2), (-0.2, -0.2), (-0.2, 0.4)
        ),
        "centred ellipse of semi-axes 0.5 and 0.25": [{"shape": "ellipse", "semi_axes": [0.5, 0.25]}],
    },
    "loop": {loop_name(hole, width): loop(hole, width) for hole in LOOP_HOLES for width in LOOP_WIDTHS},
    "pair": {
        f"disks of radius {radius:g} at (±{offset:g}, 0)": _disks(offset, radius)
        for offset, radius in ((0.3, 0.15), (0.4, 0.2), (0.5, 0.3), (0.6, 0.2))
    },
}


def _symmetric(data: Array, generator: np.random.Generator) -> Array:
    draw = generator.standard_normal(data.shape)
    return draw + draw.T


def _in_range(data: Array, generator: np.random.Generator) -> Array:
    onto_range = reduction(len(data))
    return (onto_range.T @ generator.standard_normal(onto_range.shape[0])).reshape(data.shape)


# The kinds of noise, each as `add_noise` takes it.
NOISES: dict[str, str | Callable[..., Array]] = {
    "white": "gaussian",
    "symmetric": _symmetric,
    "in range": _in_range,
    "relative": "relative",
}


def phantom_of(inclusions: Inclusions, conductivity: float) -> dict[str, Any]:
    return {"inclusions": [item | {"conductivity": conductivity} for item in inclusions]}
