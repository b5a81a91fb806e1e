"""Seeded random scenes for the simulated benchmark."""

import numpy as np
import shapely
from shapely import Polygon, affinity

from eitshape.geometry.mesh import as_points
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom, arch

REACH = 0.9  # of any object from the centre
GAP = 0.08  # between objects
RADII = 0.13, 0.26  # of a disk with the area of an object on an imperfect rig
APART, WALL_GAP = 0.3, 0.12  # between such objects, and from them to the wall
MOST_DRAWS = 500  # the last object may find no room
FORMS = ("disk", "disk", "ellipse", "polygon", "polygon", "blob", "bar", "cross", "corner", "crescent")


def random_scene(seed: int) -> Phantom:
    """One to four objects in the unit disk, each resistive or conductive, about a third not convex."""
    generator = np.random.default_rng(seed)
    count = generator.integers(1, 5)
    inclusions: list[Inclusion] = []
    while len(inclusions) < count:
        region = _random_form(generator)
        size = generator.uniform(0.14, 0.42 - 0.03 * count) * np.sqrt(np.pi / region.area) ** 0.6
        region = affinity.rotate(affinity.scale(region, size, size, origin=(0, 0)), generator.uniform(0, 360))
        region = affinity.translate(region, *generator.uniform(-0.75, 0.75, 2))
        inside = np.linalg.norm(shapely.get_coordinates(region), axis=1).max() < REACH
        if inside and all(region.distance(other.region) > GAP for other in inclusions):
            # Plastic insulates; the contact layer on metal keeps it far from a perfect conductor.
            exponent = generator.uniform(-3, -1) if generator.random() < 0.55 else generator.uniform(0.5, 1.5)
            inclusions.append(Inclusion(region, 10**exponent))
    return Phantom(tuple(inclusions))


def scene_in(wall: Polygon, generator: np.random.Generator, plain: bool) -> Phantom:
    """A plain scene has up to two ellipses. Any other has one to four objects of any form."""
    count = generator.choice(3, p=[0.16, 0.42, 0.42]) if plain else generator.integers(1, 5)
    room = wall.buffer(-WALL_GAP)
    inclusions: list[Inclusion] = []
    for _ in range(MOST_DRAWS):
        if len(inclusions) == count:
            break
        ellipse = affinity.scale(circle(0, 1), 1, generator.uniform(0.6, 1))
        region = ellipse if plain else _random_form(generator)
        size = generator.uniform(*RADII) * np.sqrt(np.pi / region.area)
        region = affinity.rotate(affinity.scale(region, size, size, origin=(0, 0)), generator.uniform(0, 360))
        region = affinity.translate(region, *generator.uniform(-0.75, 0.75, 2))
        if room.contains(region) and all(region.distance(other.region) > APART for other in inclusions):
            exponent = generator.uniform(0.4, 2) * generator.choice([-1, 1])
            inclusions.append(Inclusion(region, 10**exponent))
    return Phantom(tuple(inclusions))


def _random_form(generator: np.random.Generator) -> Polygon:
    """A shape that reaches about 1 from the origin."""
    form, width = generator.choice(FORMS), generator.uniform(0.15, 0.35)
    bar = shapely.box(-1, -width, 1, width)
    if form == "disk":
        return circle(0, 1)
    if form == "ellipse":
        return affinity.scale(circle(0, 1), 1, generator.uniform(0.4, 0.8))
    if form == "polygon":
        corners = generator.integers(3, 6)
        turns = (np.arange(corners) + generator.uniform(-0.15, 0.15, corners)) / corners
        return Polygon(as_points(np.exp(2j * np.pi * turns)))
    if form == "blob":
        angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
        waves = np.cos(np.outer(angles, [2, 3, 4]) + generator.uniform(0, 2 * np.pi, 3))
        return Polygon(
            as_points((0.85 + waves @ generator.uniform(0, [0.2, 0.2, 0.1])) * np.exp(1j * angles))
        )
    if form == "cross":
        return bar.union(affinity.rotate(bar, 90))
    if form == "corner":
        inner = 2 * width - 0.8
        return shapely.box(-0.8, -0.8, 0.8, 0.8).difference(shapely.box(inner, inner, 1, 1))
    return bar if form == "bar" else arch(0, 1 - 2 * width, 1, 0, generator.uniform(120, 240))
