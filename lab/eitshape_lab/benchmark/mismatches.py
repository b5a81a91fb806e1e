"""Simulated cases: the scenes of `kinds`, bodies that are not the setup's model, and quiet rigs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import Generator
from shapely import affinity

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom, ring
from eitshape.geometry.solids import ImplicitSolid
from eitshape.shapes.scores import true_shapes
from eitshape_lab.benchmark.conditions import Condition, measured
from eitshape_lab.benchmark.kinds import KINDS, neighbours, scene_of_kind
from eitshape_lab.benchmark.rigs import rig_setup
from eitshape_lab.benchmark.trials import Known
from eitshape_lab.electrodes.arcs import evenly_spaced
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.setups.loading import load_setup

GOOD_RIG = Condition("good", "ordinary", noise=0.002)
QUIET_RIG = Condition("quiet", "ordinary", noise=0.0005)
MISMATCHES = ("wrong outline", "layered reference", "leakage", "deep tank")
DEEP_TANK = {"domain": {"radius": 1, "height": 2}, "electrodes": {"count": 16, "z": 1, "width": 0.12}}


def cases_of(seed: int) -> Iterator[Known]:
    """One of each kind of scene, and of each mismatch."""
    for number, name in enumerate([*KINDS, *MISMATCHES]):
        generator = np.random.default_rng([seed, number, 4])
        setup = rig_setup(16, "opposite" if name == "leakage" else "adjacent", "round", 0.3)
        phantom = scene_of_kind(name, generator) if name in KINDS else _rod(generator)
        record = {"seed": seed, "half": "held out" if seed % 2 else "tuning", "condition": name}
        record["family"] = "scenes" if name in KINDS else "mismatched"
        yield Known(record, setup, _frames(name, setup, phantom, generator), true_shapes(phantom))


def quiet_cases(seed: int) -> Iterator[Known]:
    """Rows and triangles of rods on quiet rigs, three of each with 16 electrodes and with 32."""
    for kind, count, repeat in product(("row", "triangle"), (16, 32), range(3)):
        generator = np.random.default_rng([seed, len(kind), count, repeat, 5])
        setup, phantom = rig_setup(count, "adjacent", "round", 0.3), neighbours(kind, generator)
        record = {"seed": seed, "half": "held out" if seed % 2 else "tuning", "family": "quiet"}
        record |= {"condition": kind, "electrodes": count, "repeat": repeat}
        yield Known(record, setup, measured(setup, phantom, QUIET_RIG, generator), true_shapes(phantom))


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
