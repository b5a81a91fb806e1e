"""Simulated scenes in the tank of KTC2023, with the errors that its empty tank shows."""

from functools import partial

import numpy as np

from eitshape_lab.benchmark import ktc
from eitshape_lab.benchmark.conditions import LABORATORY, in_unit_coordinates, measured
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry
from eitshape_lab.benchmark.scenes import random_scene
from eitshape_lab.setups.loading import load_setup

TUNING_SCENES = 56  # the defaults were chosen on the seeds below this


def laboratory_scene(seed: int) -> SceneEntry:
    """Lists the scene of a seed. The challenge's seven levels take turns."""
    level, half = seed % len(ktc.LEVELS) + 1, "tuning" if seed < TUNING_SCENES else "held out"
    parameters = {"case": f"scene {seed}", "level": level, "half": half}
    load = partial(_simulate, seed, level)
    return SceneEntry(parameters, load, "ktc2023", {"setup": "ktc2023"}, is_measured=False)


def _simulate(seed: int, level: int) -> LoadedScene:
    setup, phantom = load_setup("ktc2023"), random_scene(seed)
    generator = np.random.default_rng([seed, 1])
    frame, reference = measured(in_unit_coordinates(setup), phantom, LABORATORY, generator)
    return LoadedScene(setup, (ktc.at_level(setup, frame, level), reference), phantom)
