"""The seeded suite of imperfect rigs: a rig, a scene, and a condition that the solver is not told."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import Phantom
from eitshape.shapes.scores import true_shapes
from eitshape_lab.benchmark.conditions import CONDITIONS, Condition, measured
from eitshape_lab.benchmark.scenes import scene_in
from eitshape_lab.benchmark.trials import Known
from eitshape_lab.electrodes.arcs import Electrodes, evenly_spaced
from eitshape_lab.electrodes.protocols import named_patterns
from eitshape_lab.electrodes.setup import Setup, Stated

# Electrodes, drive, wall, and the share of the wall that is covered. The commonest rigs stand most often.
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
    rig: tuple[int, str, str, float]
    condition: Condition
    phantom: Phantom
    plain: bool

    @classmethod
    def drawn(cls, seed: int) -> "Trial":
        generator = np.random.default_rng([seed, 2])
        rig = RIGS[generator.integers(len(RIGS))]
        shares = np.array([condition.weight for condition in CONDITIONS])
        condition = CONDITIONS[generator.choice(len(shares), p=shares / shares.sum())]
        plain = bool(generator.random() < PLAIN_SHARE)
        return cls(seed, rig, condition, scene_in(_domain(rig[2]).wall, generator, plain), plain)

    @property
    def setup(self) -> Setup:
        return rig_setup(*self.rig)

    @property
    def half(self) -> str:
        return "held out" if self.seed % 2 else "tuning"

    @property
    def family(self) -> str:
        """A sound rig with few electrodes, or with a scene that is not plain, is `hard`."""
        easy = self.plain and self.rig[0] >= FEWEST_ORDINARY
        return "hard" if self.condition.family == "ordinary" and not easy else self.condition.family

    def frames(self) -> tuple[Array, Array | None]:
        """The listed values with and without the objects."""
        return measured(self.setup, self.phantom, self.condition, np.random.default_rng([self.seed, 3]))

    def known(self) -> Known:
        record = {
            "seed": self.seed,
            "half": self.half,
            "family": self.family,
            "condition": self.condition.name,
        }
        record |= dict(zip(("electrodes", "drive", "wall"), self.rig))
        return Known(record, self.setup, self.frames(), true_shapes(self.phantom))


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
