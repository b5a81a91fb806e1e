"""The ready shape `random`: a seeded scene of one to three objects."""

import numpy as np
from numpy.random import Generator
from shapely import Polygon, affinity

from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import Inclusion, Phantom

RADII = 0.12, 0.3  # radii, of a disk with an object's area
CONTRASTS = 2.0, 20.0  # or their inverses; the logarithm is uniform
GAP = 0.12  # radii, between objects and to the wall
CORNERS = (3, 4, 120, 120)  # so half the objects are ellipses
LEAST_ASPECT = 0.5
MOST_DRAWS = 1000  # a narrow domain may have room for fewer objects


def random_phantom(seed: int, domain: Domain) -> Phantom:
    """In the user's units."""
    generator, room = np.random.default_rng([seed, 1]), domain.wall.buffer(-GAP)
    count, regions = generator.integers(1, 4), list[Polygon]()
    for _ in range(MOST_DRAWS):
        region = _random_region(generator)
        if room.contains(region) and all(region.distance(other) > GAP for other in regions):
            regions.append(region)
        if len(regions) == count:
            break
    if not regions:
        raise InputError("the domain is too narrow for the objects of the shape random")
    sigmas = np.exp(
        generator.uniform(np.log(CONTRASTS[0]), np.log(CONTRASTS[1]), count)
        * generator.choice([-1, 1], count)
    )
    placed = (Polygon(domain.to_user(np.array(region.exterior.coords))) for region in regions)
    return Phantom(tuple(Inclusion(region, float(sigma)) for region, sigma in zip(placed, sigmas)))


def _random_region(generator: Generator) -> Polygon:
    corners = generator.choice(CORNERS)
    region = Polygon(as_points(np.exp(2j * np.pi * (np.arange(corners) + 0.5) / corners)))
    aspect = generator.uniform(LEAST_ASPECT, 1)
    size = generator.uniform(*RADII) * np.sqrt(np.pi / (aspect * region.area))
    region = affinity.rotate(affinity.scale(region, size, size * aspect), generator.uniform(0, 360))
    return affinity.translate(region, *generator.uniform(-1, 1, 2))
