"""The seeded suite of imperfect rigs: a rig, a scene, and a condition that the solver is not told."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import Phantom
from eitshape_lab.benchmark.conditions import CONDITIONS, Condition, measured
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry, half_of
from eitshape_lab.benchmark.scenes import scene_in
from eitshape_lab.electrodes.arcs import Electrodes, evenly_spaced
from eitshape_lab.electrodes.protocols import named_patterns
from eitshape_lab.electrodes.setup import Setup, Stated

DrawnRig = tuple[int, str, str, float]  # electrodes, drive, wall, and the share of the wall that is covered

# The commonest rigs stand most often.
RIGS = (
    *4 * [(16, "adjacent", "round", 0.3)],
    (16, "adjacent", "round", 0.5),
    *2 * [(16, "opposite", "round", 0.3)],
    *2 * [(32, "skip-4", "round", 0.4)],
    (16, "skip-2", "box", 0.3),
    (16, "adjacent", "chest", 0.25),
    (16, "trigonometric", "round", 0.6),
    (32, "adjacent", "chest", 0.4),
    (8, "adjacent", "round", 0.3),
)
PLAIN_SHARE = 0.75  # of the scenes
FEWEST_ORDINARY = 16  # electrodes


@dataclass(frozen=True, eq=False)
class Trial:
    seed: int
    rig: DrawnRig
    condition: Condition
    plain: bool
    generator: np.random.Generator  # as it is after these draws

    @classmethod
    def drawn(cls, seed: int) -> "Trial":
        generator = np.random.default_rng([seed, 2])
        rig = RIGS[generator.integers(len(RIGS))]
        shares = np.array([condition.weight for condition in CONDITIONS])
        condition = CONDITIONS[generator.choice(len(shares), p=shares / shares.sum())]
        plain = bool(generator.random() < PLAIN_SHARE)
        return cls(seed, rig, condition, plain, generator)

    @cached_property
    def phantom(self) -> Phantom:
        return scene_in(_domain(self.rig[2]).wall, deepcopy(self.generator), self.plain)

    @property
    def setup(self) -> Setup:
        return rig_setup(*self.rig)

    @property
    def family(self) -> str:
        """A sound rig with few electrodes, or with a scene that is not plain, is `hard`."""
        easy = self.plain and self.rig[0] >= FEWEST_ORDINARY
        return "hard" if self.condition.family == "ordinary" and not easy else self.condition.family

    def frames(self) -> tuple[Array, Array | None]:
        """The listed values with and without the objects."""
        return measured(self.setup, self.phantom, self.condition, np.random.default_rng([self.seed, 3]))

    def listed(self) -> SceneEntry:
        parameters = {"case": self.seed, "half": half_of(self.seed), "family": self.family}
        parameters |= {"trial": self.condition.name, "drive": self.rig[1], "wall": self.rig[2]}
        return listed_on(self.rig, parameters, lambda: LoadedScene(self.setup, self.frames(), self.phantom))


def listed_on(
    rig: DrawnRig, parameters: Mapping[str, Any], simulate: Callable[[], LoadedScene]
) -> SceneEntry:
    """Lists a simulated scene on one of these rigs."""
    count, drive, wall, covered = rig
    name = f"{count} {drive}, {wall}, {covered:.0%} covered"
    return SceneEntry(parameters, simulate, name, {"drawn": list(rig)}, is_measured=False)


@cache
def rig_setup(count: int, drive: str, wall: str, covered: float) -> Setup:
    domain = _domain(wall)
    widths = np.full(count, covered * domain.perimeter / count)
    electrodes = Electrodes(domain, evenly_spaced(domain, count), widths)
    measure = {"trigonometric": "potentials", "skip-4": "skip-4"}.get(drive, "adjacent")
    patterns = (named_patterns(name, electrodes) for name in (drive, measure))
    return Setup(electrodes, next(patterns), next(patterns), Stated("electrode-1", "injection"))


@cache
def _domain(wall: str) -> Domain:
    if wall == "round":
        return UNIT_DISK
    if wall == "box":
        return Domain(outline=shapely.box(-0.8, -0.55, 0.8, 0.55).buffer(0.2))
    z = np.exp(2j * np.pi * np.arange(120) / 120)
    chest = Domain.from_outline(as_points(z + 0.12 / z + 0.05j / z**2 - 0.03 / z**3))
    return Domain(outline=chest.outline)
