"""Simulated cases: the scenes of `kinds`, bodies that are not the setup's model, and quiet rigs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import Generator
from shapely import affinity

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom, ring
from eitshape.geometry.solids import ImplicitSolid
from eitshape_lab.benchmark.conditions import Condition, measured
from eitshape_lab.benchmark.kinds import KINDS, neighbours, scene_of_kind
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry, half_of
from eitshape_lab.benchmark.rigs import DrawnRig, listed_on, rig_setup
from eitshape_lab.electrodes.arcs import evenly_spaced
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.setups.loading import load_setup

GOOD_RIG = Condition("good", "ordinary", noise=0.002)
QUIET_RIG = Condition("quiet", "ordinary", noise=0.0005)
MISMATCHES = ("wrong outline", "layered reference", "leakage", "deep tank")
DEEP_TANK = {"domain": {"radius": 1, "height": 2}, "electrodes": {"count": 16, "z": 1, "width": 0.12}}


def scenes_of_each_kind(seed: int) -> Iterator[SceneEntry]:
    """Lists one scene of each kind, and one of each mismatch."""
    for number, name in enumerate([*KINDS, *MISMATCHES]):
        rig = (16, "opposite" if name == "leakage" else "adjacent", "round", 0.3)
        family = "scenes" if name in KINDS else "mismatched"
        parameters = {"case": seed, "half": half_of(seed), "family": family, "trial": name}
        yield listed_on(rig, parameters, partial(_simulate_kind, name, rig, [seed, number, 4]))


def _simulate_kind(name: str, rig: DrawnRig, seeds: list[int]) -> LoadedScene:
    setup, generator = rig_setup(*rig), np.random.default_rng(seeds)
    phantom = scene_of_kind(name, generator) if name in KINDS else _rod(generator)
    return LoadedScene(setup, _frames(name, setup, phantom, generator), phantom)


def quiet_scenes(seed: int) -> Iterator[SceneEntry]:
    """Lists rows and triangles of rods on quiet rigs, three of each with 16 electrodes and with 32."""
    for kind, count, repeat in product(("row", "triangle"), (16, 32), range(3)):
        rig, seeds = (count, "adjacent", "round", 0.3), [seed, len(kind), count, repeat, 5]
        parameters = {"case": seed, "half": half_of(seed), "family": "quiet", "trial": kind}
        parameters |= {"electrodes": count, "repeat": repeat}
        yield listed_on(rig, parameters, partial(_simulate_neighbours, kind, rig, seeds))


def _simulate_neighbours(kind: str, rig: DrawnRig, seeds: list[int]) -> LoadedScene:
    setup, generator = rig_setup(*rig), np.random.default_rng(seeds)
    phantom = neighbours(kind, generator)
    return LoadedScene(setup, measured(setup, phantom, QUIET_RIG, generator), phantom)


def _rod(generator: Generator) -> Phantom:
    center = generator.uniform(0, 0.5) * np.exp(2j * np.pi * generator.random())
    return Phantom((Inclusion(circle(center, generator.uniform(0.15, 0.22)), generator.choice([0.05, 20])),))


def _frames(name: str, setup: Setup, phantom: Phantom, generator: Generator) -> tuple[Array, Array | None]:
    if name == "wrong outline":
        oval = Domain(outline=affinity.scale(circle(0, 1), 1, generator.uniform(0.8, 0.95)))
        setup = replace(setup, electrodes=replace(setup.arcs, domain=oval, centers=evenly_spaced(oval, 16)))
    if name == "leakage":
        return _noisy(simulate_frames(phantom, replace(setup, leak=generator.uniform(0.01, 0.15))), generator)
    if name == "layered reference":
        rim = Inclusion(ring(0, generator.uniform(0.8, 0.9), 0.99), generator.uniform(0.3, 0.7))
        bodies = Phantom((rim, *phantom.inclusions)), Phantom((rim,))
        return _noisy([simulate_frames(body, setup)[0] for body in bodies], generator)
    if name == "deep tank":
        [rod] = phantom.inclusions
        radius = np.sqrt(rod.region.area / np.pi)
        ball = ImplicitSolid("ellipsoid", np.array([*rod.region.centroid.coords[0], 1]), np.full(3, radius))
        body = Phantom((Inclusion(ball, rod.conductivity),))
        return _noisy(simulate_frames(body, load_setup(DEEP_TANK)), generator)
    return measured(setup, phantom, GOOD_RIG, generator)


def _noisy(frames: Sequence[Array], generator: Generator) -> tuple[Array, Array]:
    frame, reference = np.array(frames) * generator.normal(1, GOOD_RIG.noise, np.shape(frames))
    return frame, reference
