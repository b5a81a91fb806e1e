"""Seeded scenes of named kinds in the unit disk: those that a search for rods gets wrong, and plain rods."""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.random import Generator
from shapely import Polygon, affinity

from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom, arch, ellipse

Scene = list[tuple[Polygon, float]]  # regions with their conductivities, before a random turn


def scene_of_kind(kind: str, generator: Generator) -> Phantom:
    scene, angle = KINDS[kind](generator), generator.uniform(0, 360)
    turned = (Inclusion(affinity.rotate(region, angle, origin=(0, 0)), sigma) for region, sigma in scene)
    return Phantom(tuple(turned))


def _contrast(generator: Generator, least: float = 0.5, most: float = 2.0) -> float:
    """Of either kind, between these powers of ten."""
    return 10 ** (generator.uniform(least, most) * generator.choice([-1, 1]))


def _disk(generator: Generator, least: float, most: float, reach: float = 0.85) -> Polygon:
    radius = generator.uniform(least, most)
    return circle(generator.uniform(0, reach - radius), radius)


def _lungs(generator: Generator) -> Scene:
    sigma = generator.uniform(0.3, 0.85)
    axes = generator.uniform([0.22, 0.4], [0.3, 0.55], (2, 2))
    return [(ellipse(0.45 * side + 0j, tuple(own), 8 * side), sigma) for side, own in zip((-1, 1), axes)]


def _bar(generator: Generator) -> Scene:
    axes = generator.uniform(0.4, 0.6), generator.uniform(0.07, 0.11)
    return [(ellipse(generator.uniform(0, 0.25) + 0j, axes, generator.uniform(0, 180)), _contrast(generator))]


def _arch(generator: Generator) -> Scene:
    inner = generator.uniform(0.35, 0.5)
    return [(arch(0, inner, inner + 0.2, 0, generator.uniform(120, 220)), _contrast(generator, 0.3, 1.5))]


def _wedge(generator: Generator) -> Scene:
    tip, half = generator.uniform(-0.3, 0.1), generator.uniform(0.25, 0.45)
    return [(Polygon([(tip, 0), (0.65, -half), (0.65, half)]), _contrast(generator))]


def _layer(generator: Generator) -> Scene:
    region = circle(0, 0.995) & shapely.box(generator.uniform(0.3, 0.65), -1, 1, 1)
    return [(region, _contrast(generator, 0.2, 0.7))]


def _five_rods(generator: Generator) -> Scene:
    centers = generator.uniform(0.5, 0.65, 5) * np.exp(
        2j * np.pi * (np.arange(5) + generator.uniform(0, 0.2, 5)) / 5
    )
    return [(circle(center, generator.uniform(0.11, 0.16)), _contrast(generator, 1)) for center in centers]


def _at_the_wall(generator: Generator) -> Scene:
    radius = generator.uniform(0.1, 0.2)
    return [(circle(generator.uniform(0.94, 0.985) - radius, radius), _contrast(generator))]


def _small_beside_large(generator: Generator) -> Scene:
    small = circle(0.55 * np.exp(1j * generator.uniform(2.2, 4.1)), generator.uniform(0.09, 0.12))
    return [
        (circle(0.4, generator.uniform(0.28, 0.35)), _contrast(generator, 1)),
        (small, _contrast(generator, 1)),
    ]


def neighbours(kind: str, generator: Generator) -> Phantom:
    """Three equal rods: a "row" with gaps of 0.3 to 0.35 radii, or a "triangle" with gaps of 0.08 to 0.2."""
    radius, conductivity = generator.uniform(0.12, 0.16), _contrast(generator, 0.7)
    if kind == "row":
        centers = (
            np.array([-1, 0, 1]) * (2 * radius + generator.uniform(0.3, 0.35)) + 0.2j * generator.random()
        )
    else:
        corners = np.exp(2j * np.pi * (np.arange(3) / 3 + generator.random()))
        centers = corners * (2 * radius + generator.uniform(0.08, 0.2)) / np.sqrt(3) + generator.uniform(
            0, 0.35
        )
    turn = np.exp(2j * np.pi * generator.random())
    return Phantom(tuple(Inclusion(circle(turn * center, radius), conductivity) for center in centers))


KINDS: dict[str, Callable[[Generator], Scene]] = {
    "lungs": _lungs,
    "very large": lambda generator: [(_disk(generator, 0.5, 0.6), _contrast(generator))],
    "thin bar": _bar,
    "arch": _arch,
    "wedge": _wedge,
    "layer at the wall": _layer,
    "tiny rod": lambda generator: [(_disk(generator, 0.05, 0.08, 0.75), _contrast(generator, 1))],
    "five rods": _five_rods,
    "rod at the wall": _at_the_wall,
    "small beside large": _small_beside_large,
    "mild rod": lambda generator: [(_disk(generator, 0.12, 0.3), _contrast(generator, 0.15, 0.35))],
    "plain rod": lambda generator: [(_disk(generator, 0.12, 0.3), _contrast(generator, 0.7))],
}
