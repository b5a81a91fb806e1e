"""The methods side by side on cases with known labels."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE
from eitshape.shapes.scores import dice, true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark import ktc
from eitshape_lab.benchmark.conditions import LABORATORY, measured
from eitshape_lab.benchmark.peer import Peer
from eitshape_lab.benchmark.scenes import random_scene
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.tank.problem import problem_for_setup

TUNING_SCENES = 56  # the defaults were chosen on the seeds below this
PAPER_NOISE = 0.01  # the δ for the paper's rule, as in its examples


@dataclass(frozen=True, eq=False)
class Case:
    suite: str
    name: str
    level: int
    frame: Array  # a flattened grid
    reference: Array
    truth: Array


def simulated_cases(setup: Setup, seeds: Iterable[int]) -> Iterator[Case]:
    """The seven levels of KTC2023 take turns."""
    unit = replace(setup, electrodes=replace(setup.arcs, domain=UNIT_DISK))
    for seed in seeds:
        phantom, level = random_scene(seed), seed % len(ktc.LEVELS) + 1
        frame, reference = measured(unit, phantom, LABORATORY, np.random.default_rng([seed, 1]))
        assert reference is not None
        suite = "simulated, tuning" if seed < TUNING_SCENES else "simulated, held out"
        yield Case(
            suite,
            f"scene {seed}",
            level,
            ktc.at_level(setup, frame, level),
            reference,
            labels_of(true_shapes(phantom)),
        )


def compare(
    setup: Setup, cases: Iterable[Case], methods: Sequence[str]
) -> tuple[list[dict[str, Any]], Array]:
    """A record for each case and method, and labels (cases, 1 + methods, 256, 256), the truth first."""
    labellers = {method: _labeller(setup, method) for method in methods}
    records, labels = [], []
    for case in cases:
        labels.append([case.truth])
        for method, labeller in labellers.items():
            start = time.perf_counter()
            found = labeller(case.frame, case.reference)
            record = {"suite": case.suite, "case": case.name, "level": case.level, "method": method}
            record |= {"seconds": time.perf_counter() - start}
            records.append(record | {"score": ktc.score(found, case.truth), "dice": dice(found, case.truth)})
            labels[-1].append(found)
    return records, np.array(labels, dtype=np.uint8)


def _labeller(setup: Setup, method: str) -> Callable[[Array, Array], Array]:
    if method == "pyeit":
        peer = Peer(setup)
        return lambda frame, reference: _half_peak(peer.image(frame, reference))
    problem = problem_for_setup(setup, penalty="l2" if method == "paper" else None)

    def labels(frame: Array, reference: Array) -> Array:
        if method != "paper":
            return labels_of(
                Reconstructor(problem).reconstruct(frame, reference, method=method).outcomes[0].shapes
            )
        result = Reconstructor(problem).reconstruct(frame, reference, alpha="paper", noise=PAPER_NOISE)
        return _half_peak(problem.raster.image(result.kappa[0]))

    return labels


def _half_peak(image: Array) -> Array:
    return np.where(np.abs(image) > np.abs(image).max() / 2, np.where(image > 0, CONDUCTIVE, RESISTIVE), 0)
