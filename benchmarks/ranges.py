"""How often the error ranges hold, by an object's size: ./run python benchmarks/ranges.py [SCENES [FIRST]]

Each kind of data gets so many seeded scenes, and those in 3D a fifth as many. The ranges were fitted to
seeds below 1,000, and the table starts after these. It counts the objects that are found within 0.15 radii.
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from multiprocessing import Pool
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from eitshape import Reconstructor, simulate
from eitshape.common.threads import one_thread
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.detection import REACH
from eitshape_lab.benchmark.conditions import CONDITIONS, measured
from eitshape_lab.benchmark.rigs import RIGS, rig_setup

SCENES, FIRST = 600, 1000
RADII = {2: (0.02, 0.35), 3: (0.04, 0.35)}  # drawn evenly in their logarithm
SIZES = {"below 0.05": 0.05, "0.05 to 0.1": 0.1, "0.1 to 0.2": 0.2, "above 0.2": 1}
ORDINARY = [condition for condition in CONDITIONS if condition.family == "ordinary"]
CYLINDER = {
    "domain": {"radius": 1, "height": 2},
    "electrodes": {"count": 16, "rings": [0.7, 1.3], "width": 0.15},
}


class Ball(NamedTuple):
    """A disk or a ball."""

    center: np.ndarray
    radius: float
    conductivity: float

    @property
    def size(self) -> float:
        return np.pi * self.radius**2 if len(self.center) == 2 else 4 / 3 * np.pi * self.radius**3


def description_of(balls: list[Ball], origin: Any = 0) -> dict[str, Any]:
    """Describes a phantom, in a body whose middle is at `origin`."""
    shape = "disk" if len(balls[0].center) == 2 else "ball"
    inclusions = [
        ball._asdict() | {"shape": shape, "center": (ball.center + origin).tolist()} for ball in balls
    ]
    return {"inclusions": inclusions}


def random_balls(generator: Generator, dimension: int, reach: float = 0.85) -> list[Ball]:
    """Draws one, or two of a similar size. A third are like plastic or metal, and the others milder."""
    radius = np.exp(generator.uniform(*np.log(RADII[dimension])))
    direction = generator.normal(size=dimension)
    direction /= np.linalg.norm(direction)
    is_pair = radius < 0.2 and generator.random() < 0.3
    balls = []
    for side in (1, -1)[: 1 + is_pair]:
        own = radius * generator.uniform(0.85, 1.15)
        distance = generator.uniform(0.4 if is_pair else 0, reach - own)
        power = 2 if generator.random() < 1 / 3 else generator.uniform(0.1, 1)
        balls.append(Ball(side * distance * direction, own, 10.0 ** (power * generator.choice([-1, 1]))))
    return balls


def random_noise(generator: Generator) -> float:
    return float(generator.choice([0.001, 0.003, 0.01, 0.03]))


@cache
def solver_of(make: str, *arguments: Any) -> Reconstructor:
    return getattr(Reconstructor, make)(*(arguments or [CYLINDER]))


def matrix_in_disk(generator: Generator, seed: int) -> tuple[list[Ball], Reconstructor, tuple[Any, ...]]:
    balls, m = random_balls(generator, 2), int(generator.choice([16, 32]))
    phantom = description_of(balls)
    solver = solver_of("for_disk", m, float(generator.choice([0.02, 0.05])))
    return balls, solver, (simulate(phantom, m=m, noise=random_noise(generator), seed=seed),)


def matrix_in_ball(generator: Generator, seed: int) -> tuple[list[Ball], Reconstructor, tuple[Any, ...]]:
    balls = random_balls(generator, 3)
    phantom = description_of(balls)
    return (
        balls,
        solver_of("for_ball", 80),
        (simulate(phantom, m=80, noise=random_noise(generator), seed=seed),),
    )


def flat_tank(generator: Generator, seed: int) -> tuple[list[Ball], Reconstructor, tuple[Any, ...]]:
    """Half the rigs have the errors of an ordinary one, and the others noise relative to the change."""
    rigs = [rig for rig in RIGS if rig[0] >= 16 and rig[2] == "round"]
    balls, setup = random_balls(generator, 2), rig_setup(*rigs[generator.integers(len(rigs))])
    phantom = description_of(balls)
    if generator.random() < 0.5:
        frames = measured(
            setup, phantom_from(phantom), ORDINARY[generator.integers(len(ORDINARY))], generator
        )
    else:
        frames = simulate(phantom, setup=setup, noise=random_noise(generator), seed=seed)
    return balls, solver_of("for_setup", setup), frames


def upright_tank(generator: Generator, seed: int) -> tuple[list[Ball], Reconstructor, tuple[Any, ...]]:
    balls = [ball._replace(center=ball.center * [1, 1, 0.6]) for ball in random_balls(generator, 3)]
    phantom = description_of(balls, origin=[0, 0, 1])
    frames = simulate(phantom, setup=CYLINDER, noise=random_noise(generator), seed=seed)
    return balls, solver_of("for_setup"), frames


# Each kind of data with its methods, and the share of the scenes that it gets.
KINDS: dict[str, tuple[Callable[..., Any], tuple[str, ...], float]] = {
    "V in the disk": (matrix_in_disk, ("direct",), 1),
    "Electrodes": (flat_tank, ("direct", "one_step"), 1),
    "V in the ball": (matrix_in_ball, ("direct",), 0.2),
    "Two rings in a tank": (upright_tank, ("direct", "one_step"), 0.2),
}


def records_of(kind: str, seed: int) -> Iterator[dict[str, Any]]:
    """Yields a record for each true object that a method has found."""
    draw, methods, _ = KINDS[kind]
    balls, solver, frames = draw(np.random.default_rng([seed, len(kind)]), seed)
    for method in methods:
        [outcome] = solver.reconstruct(*frames, method=method).outcomes
        for ball in balls:
            for shape, errors in zip(outcome.shapes, outcome.errors):
                distance, (low, high) = np.linalg.norm(shape.center - ball.center), errors.area
                if distance <= REACH and (shape.kappa > 0) == (ball.conductivity > 1):
                    size = next(name for name, most in SIZES.items() if ball.radius < most)
                    holds = {
                        "size holds": low <= ball.size <= high,
                        "centre holds": distance <= errors.center,
                    }
                    yield {"Data": kind, "Method": f"`{method}`", "Radius": size, "ratio": high / low} | holds


def listed_records(kind: str, seed: int) -> list[dict[str, Any]]:
    with one_thread():
        return list(records_of(kind, seed))


def main(scenes: int = SCENES, first: int = FIRST) -> None:
    work = [
        (kind, first + seed) for kind, (*_, share) in KINDS.items() for seed in range(round(share * scenes))
    ]
    with Pool(2) as pool:
        rows = pd.DataFrame(
            [record for listed in pool.starmap(listed_records, work, 10) for record in listed]
        )
    print("| Data | Method | Radius | Objects | Size holds | Centre holds | Upper end over lower |")
    print("| --- " * 7 + "|")
    for (kind, method), own in rows.groupby(["Data", "Method"], sort=False):
        for size in (size for size in SIZES if size in set(own.Radius)):
            group = own[own.Radius == size]
            shares = " | ".join(f"{group[name].mean():.0%}" for name in ("size holds", "centre holds"))
            print(f"| {kind} | {method} | {size} | {len(group)} | {shares} | {group.ratio.median():.2g} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
