"""The seeded suite of unusual rigs: a gap in the electrodes, two belts, lost values, and two frequencies."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from eitshape.geometry.phantom import Inclusion, Phantom, conductivity_of
from eitshape.geometry.solids import ImplicitSolid
from eitshape_lab.benchmark.conditions import LABORATORY, Condition, measured
from eitshape_lab.benchmark.frequencies import at_two_frequencies
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry, half_of
from eitshape_lab.benchmark.scenes import scene_in
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.setups.loading import load_setup

Rigs = dict[str, dict[str, Any]]  # setups of radius 1, by name

CONDITIONS = (
    Condition("quiet", "unusual", noise=2e-4, misplaced=0.05, contacts=0.1),
    Condition("1 % noise", "unusual", noise=0.01),
    Condition("drift", "unusual", noise=0.002, drift=1),
    LABORATORY,
)
PLAIN_SHARE = 0.75  # of the flat scenes
LOST_SHARE = 0.05, 0.4  # of the values, or of the injections


def _ring(
    count: int, drive: Any = "adjacent", measure: str = "adjacent", **electrodes: Any
) -> dict[str, Any]:
    protocol = {"drive": drive, "measure": measure, "order": "electrode-1", "grouping": "injection"}
    return {"electrodes": {"count": count, "width": 2.4 / count} | electrodes, "protocol": protocol}


def _belts(count: int, skip: str, **electrodes: Any) -> dict[str, Any]:
    rig = _ring(count, skip, skip, width=0.11, height=0.11, **electrodes)
    return rig | {"domain": {"radius": 1, "height": 2.1}}


WHOLE: Rigs = {
    "16 adjacent": _ring(16),
    "16 skip-2, driven kept": _ring(16, "skip-2"),
    "32 skip-4": _ring(32, "skip-4", "skip-4"),
}
WHOLE["16 skip-2, driven kept"]["protocol"]["driven"] = "kept"
GAPS: Rigs = {
    "16 adjacent, 2 dropped": _ring(16, drop=[1, 2]),
    "16 adjacent, 4 dropped": _ring(16, drop=[1, 2, 3, 4]),
    "32 skip-4, 6 dropped": _ring(32, "skip-4", "skip-4", drop=list(range(1, 7))),
    "32 of three drives, 8 dropped": _ring(32, ["adjacent", "skip-3", "opposite"], drop=list(range(1, 9))),
    "32 of two drives, 12 dropped": _ring(32, ["skip-1", "skip-7"], drop=list(range(1, 13))),
    "16 on three quarters": _ring(16, angles=list(range(0, 271, 18))),
}
GAPS["32 of three drives, 8 dropped"]["protocol"]["driven"] = "kept"
BELTS: Rigs = {
    "zigzag of 16, adjacent": _belts(16, "adjacent", z=[1.3, 0.85]),
    "zigzag of 32, skip-4": _belts(32, "skip-4", z=[1.3, 0.85]),
    "squares of 16, skip-2": _belts(16, "skip-2", z=[1.35, 0.75, 0.75, 1.35]),
}


def unusual_scenes(seed: int) -> Iterator[SceneEntry]:
    """Lists one scene for each kind of unusual rig."""
    for number, (kind, (rigs, simulate)) in enumerate(KINDS.items()):
        name = list(rigs)[seed // 2 % len(rigs)]  # so that both halves have every rig
        parameters = {"case": seed, "half": half_of(seed), "family": "unusual", "trial": kind}
        load = partial(_simulate, simulate, rigs[name], [seed, number, 6])
        yield SceneEntry(parameters, load, name, {"setup": rigs[name]}, is_measured=False)


Simulation = Callable[[Setup, Condition, Generator], LoadedScene]


def _simulate(simulate: Simulation, rig: dict[str, Any], seeds: list[int]) -> LoadedScene:
    generator = np.random.default_rng(seeds)
    return simulate(load_setup(rig), CONDITIONS[generator.integers(len(CONDITIONS))], generator)


def _flat_scene(setup: Setup, condition: Condition, generator: Generator) -> LoadedScene:
    phantom = scene_in(setup.arcs.domain.wall, generator, plain=generator.random() < PLAIN_SHARE)
    return LoadedScene(setup, measured(setup, phantom, condition, generator), phantom)


def _with_lost_values(setup: Setup, condition: Condition, generator: Generator) -> LoadedScene:
    """Loses values of the frame at random, or a run of them, as when a transfer breaks off."""
    scene = _flat_scene(setup, condition, generator)
    frame, reference = scene.frames
    share = generator.uniform(*LOST_SHARE)
    places = np.roll(np.arange(len(frame)), generator.integers(len(frame))) / len(frame)
    ranks = places if generator.random() < 0.5 else generator.permutation(places)
    return replace(scene, frames=(np.where(ranks < share, np.nan, frame), reference))


def _between_belts(setup: Setup, condition: Condition, generator: Generator) -> LoadedScene:
    phantom = _lungs(generator) if generator.random() < 0.5 else _balls(generator)
    # Unequal gains let through more common mode than these rigs have signal.
    frames = measured(setup, phantom, replace(condition, gains=0), generator)
    return LoadedScene(setup, frames, phantom.inside(setup.electrodes.domain))


def _lungs(generator: Generator) -> Phantom:
    height, conductivity = generator.uniform(1.0, 1.35), generator.uniform(0.5, 0.9)
    lungs = [
        ImplicitSolid(
            "ellipsoid",
            np.array([side * generator.uniform(0.44, 0.5), generator.uniform(-0.05, 0.05), height]),
            generator.uniform([0.24, 0.4, 0.45], [0.32, 0.57, 0.7]),
        )
        for side in (-1, 1)
    ]
    return Phantom(tuple(Inclusion(lung, conductivity) for lung in lungs))


def _balls(generator: Generator) -> Phantom:
    """Draws up to two balls, in opposite halves of the body."""
    inclusions, angle = [], generator.uniform(0, 2 * np.pi)
    for side in (1, -1)[: generator.choice(3, p=[0.16, 0.42, 0.42])]:
        place = side * generator.uniform(0.4, 0.6) * np.exp(1j * (angle + generator.uniform(-0.4, 0.4)))
        center = np.array([place.real, place.imag, generator.uniform(0.7, 1.4)])
        ball = ImplicitSolid("ellipsoid", center, np.full(3, generator.uniform(0.15, 0.28)))
        inclusions.append(Inclusion(ball, 10 ** (generator.uniform(0.4, 2) * generator.choice([-1, 1]))))
    return Phantom(tuple(inclusions))


def _across_frequencies(setup: Setup, condition: Condition, generator: Generator) -> LoadedScene:
    """Draws objects whose contrast changes with the frequency. Half of them have none at the lower one."""
    part = str(generator.choice(["real", "imaginary"]))
    drawn = scene_in(setup.arcs.domain.wall, generator, plain=True).inclusions
    regions = [item.region for item in drawn] if generator.random() < 0.75 else []
    count = len(regions)
    lows = np.where(generator.random(count) < 0.5, 1, generator.uniform(0.4, 1.6, count))
    changes = generator.uniform(0.2, 0.8, count) * generator.choice([-1, 1], count)  # of κ
    factors = conductivity_of(changes if part == "real" else 1j * changes)
    low, high, truth = (
        Phantom(tuple(map(Inclusion, regions, values.tolist())), part=part)
        for values in (lows, lows * factors, factors)
    )
    frames = at_two_frequencies(setup, high, low, condition, generator)
    return LoadedScene(setup, frames, truth, options={"difference": "frequency", "part": part})


KINDS: dict[str, tuple[Rigs, Simulation]] = {
    "gap": (GAPS, _flat_scene),
    "two belts": (BELTS, _between_belts),
    "lost values": (WHOLE, _with_lost_values),
    "two frequencies": (WHOLE, _across_frequencies),
}
