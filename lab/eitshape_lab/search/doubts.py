"""Reasons to doubt the objects that were found. The limits come from the tuning half of the benchmark."""

from collections.abc import Iterator, Sequence

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.shapes.doubts import too_many
from eitshape.shapes.shape import Shape
from eitshape_lab.search.pursuit import CLEAR, MOST_BALLS, Pursuit

WEAKEST = {False: 0.06, True: 0.15}  # of the largest mass; more if the model is poor
FAINTEST = 0.012  # |κ|√area; a patch of water half a degree warmer has less
BLIND = {2: 0.2, 3: 0.06}  # the mass that could hide: an insulator of about 0.2 radii
UNSURE_PLACE = {2: 0.05, 3: 0.12}  # radii; the deviation of a centre
WALL_ZONE = 0.33  # radii; within it the evidence is discounted, as most errors of a rig lie at the wall
AT_WALL = 0.2  # radii; the depth of a centre
OUTLINED = 0.1  # radii, from a ball's centre to the outline that stands for it

LESS_NOISE = "Average more frames, or use a larger current, and measure the reference again."


def objects_among(pursuit: Pursuit, poor_model: bool) -> Array:
    """A ball far weaker than the strongest is more likely an error of that one than an object."""
    masses = np.abs(pursuit.balls.masses)
    strong = masses >= WEAKEST[poor_model] * masses.max(initial=0)
    depths = pursuit.balls.evidence.patches.depth_at(pursuit.balls.centers)[0]
    evident = pursuit.needs * np.clip(depths / WALL_ZONE, 0, 1) ** 2 >= pursuit.needed
    return strong & evident & (masses / np.sqrt(pursuit.balls.volumes) >= FAINTEST)


def of_pursuit(pursuit: Pursuit, chosen: Array, shapes: Sequence[Shape], domain: Domain) -> list[str]:
    return list(
        dict.fromkeys([*_of_found(pursuit, chosen, shapes, domain), *_of_missed(pursuit, chosen, domain)])
    )


def _of_found(pursuit: Pursuit, chosen: Array, shapes: Sequence[Shape], domain: Domain) -> Iterator[str]:
    balls = pursuit.balls
    depths = balls.evidence.patches.depth_at(balls.centers)[0]
    for ball in np.flatnonzero(chosen):
        center = balls.centers[ball]
        place = _place(center, domain)
        alike = [shape for shape in shapes if shape.kappa * balls.masses[ball] > 0]
        if not any(shape.distances(center[None])[0] <= OUTLINED for shape in alike):
            yield f"The data suggest an object near {place} that has no outline. Try another method."
        elif pursuit.needs[ball] < CLEAR * pursuit.needed:
            yield f"The object near {place} barely stands out from the rig's errors. {LESS_NOISE}"
        elif balls.center_deviations[ball] > UNSURE_PLACE[domain.dimension]:
            yield f"The data hardly fix the place of the object near {place}, which may be two. {LESS_NOISE}"
        elif depths[ball] < AT_WALL:
            yield (
                f"The object near {place} lies at the wall, where a faulty electrode looks the same. "
                "Check the electrodes beside it for a bubble or a poor contact."
            )


def _of_missed(pursuit: Pursuit, chosen: Array, domain: Domain) -> Iterator[str]:
    balls, more = pursuit.balls, pursuit.runner_up
    largest = np.abs(balls.masses[chosen]).max(initial=0)
    if len(balls) == MOST_BALLS:
        yield too_many(MOST_BALLS)
    for mass, center in zip(balls.masses[~chosen], balls.centers[~chosen]):
        if abs(mass) > WEAKEST[False] * largest / 2:
            yield (
                f"A faint change near {_place(center, domain)} is not shown as an object. "
                "It may be one, or uneven water: stir, and measure the reference again."
            )
    nearly_needed = more is not None and CLEAR * (balls.cost - more.cost) > pursuit.needed
    if more is not None and nearly_needed and abs(more.masses[-1]) > WEAKEST[False] * largest:
        yield f"There may be another object near {_place(more.centers[-1], domain)}. {LESS_NOISE}"
    if pursuit.hidden_mass > BLIND[domain.dimension]:
        yield f"The errors are large enough to hide an object a fifth as wide as the body. {LESS_NOISE}"


def _place(point: Array, domain: Domain) -> str:
    digits = 2 - int(np.floor(np.log10(domain.radius)))
    return f"({', '.join(f'{value + 0:g}' for value in domain.to_user(point).round(digits))})"
