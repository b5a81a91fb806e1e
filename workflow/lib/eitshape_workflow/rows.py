"""A grid's rows, in jobs: the rows of one job share the phantom's data and one solver."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.io.results.rows import CONTINUUM as CONTINUUM
from eitshape.io.results.rows import UNIT_DOMAINS

TUNED = "tuned"  # in the plan, for the α of a row that takes the choice of the tuning
BATCH = 50  # rows in memory at a time


@dataclass(frozen=True)
class Job:
    shape: str
    m: int  # the currents; with a protocol of the lab, the electrodes that carry them
    protocol: str  # "continuum" for the paper's V
    data: str
    h: float
    degree: int
    penalty: str
    length: float
    method: str
    domain: str = "disk"


@dataclass(frozen=True)
class Draw:
    """What varies within a job."""

    noise: float
    noise_model: str
    alpha: float | str
    seed: int
    draw: int = 0  # of the noise, for one seed


def draws_of(grids: Iterable[Mapping[str, Any]]) -> list[Draw]:
    """All combinations in each of several small grids, once each."""
    axes = (
        (
            grid["noise"],
            grid["noise_model"],
            grid["alpha"],
            seeds_of(grid["seeds"]),
            range(grid.get("draws", 1)),
        )
        for grid in grids
    )
    return list(dict.fromkeys(Draw(*values) for lists in axes for values in product(*lists)))


def draws_in(task: Mapping[str, Any]) -> list[Draw]:
    return [Draw(*values) for values in task["draws"]]


def seeds_of(seeds: int | Sequence[int]) -> Sequence[int]:
    """From how many, or which."""
    return range(seeds) if isinstance(seeds, int) else seeds


def row_name(job: Job, draw: Draw) -> str:
    return f"r{seed_from(*identity_of(job), draw.noise, draw.noise_model, draw.alpha, *_seeds(draw)):016x}"


def identity_of(job: Job) -> list[Any]:
    """The unit disk and ball go unnamed, as they did in the names that releases have stored."""
    return [
        value for key, value in vars(job).items() if key != "domain" or value not in UNIT_DOMAINS.values()
    ]


def noise_seed(job: Job, draw: Draw) -> int:
    """It depends on the row's shape, rig, noise and seed alone, so all α and methods see the same noise."""
    return seed_from(job.shape, job.m, job.protocol, draw.noise, draw.noise_model, *_seeds(draw))


def noisy_frame(
    job: Job, draw: Draw, data: Array, reference: Array | None, functions: Mapping[Any, Any]
) -> Array:
    empty = 0 if reference is None else reference
    model = functions.get(draw.noise_model, draw.noise_model)
    return add_noise(data - empty, draw.noise, noise_seed(job, draw), model) + empty


def _seeds(draw: Draw) -> list[int]:
    """The first draw goes unnamed, as it did in the names that releases have stored."""
    return [draw.seed, draw.draw] if draw.draw else [draw.seed]
