"""Refuses a config that is past the limits, from the lengths of its lists alone."""

from collections.abc import Mapping
from math import prod
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_GRID_JOBS, MAX_GRID_ROWS, MAX_GRID_SHAPES
from eitshape.io.values import as_list
from eitshape_workflow.axes import DRAW, JOB_ORDER
from eitshape_workflow.calls import count_calls, named_lists
from eitshape_workflow.rows import IDEAL

ADVICE = "split it into several runs"


def check_sizes(config: Mapping[str, Any]) -> None:
    if "grid" in config:
        with located("grid"):
            _check_grid(config["grid"], config.get("compare", {}).get("tune", 0))
    if "convergence" in config:
        with located("convergence"):
            _check_convergence(config["convergence"])


def _check_grid(grid: Mapping[str, Any], tuning_seeds: int) -> None:
    """Refuses a grid with too many rows, jobs or shapes. Tuning and test rows are counted separately."""
    conditions = sum(map(_count_conditions, grid.get("condition", [IDEAL])))
    matrices = len(grid.get("m", [None] * ("currents" in grid))) * _count_combinations(grid, ["currents"])
    even_rigs = len(grid.get("electrodes", [])) * len(grid["protocol"]) * conditions
    ways = (matrices + even_rigs) * _count_combinations(grid, ["domain"]) + len(
        grid.get("setup", [])
    ) * conditions
    solvers = (ways or _count_combinations(grid, ["domain"])) * _count_combinations(
        grid, ["true_domain", *JOB_ORDER]
    )
    draws = _count_combinations(grid, DRAW) * max(_count_seeds(grid), tuning_seeds) * grid.get("draws", 1)
    shapes = count_calls(grid["shapes"])
    jobs = solvers * len({name for name, _ in named_lists(grid["shapes"])})
    _check_counts(shapes * solvers * draws, jobs)
    if shapes > MAX_GRID_SHAPES:
        raise InputError(f"{shapes:,} shapes pass the limit of {MAX_GRID_SHAPES:,}; {ADVICE}")


def _count_conditions(entry: Any) -> int:
    return prod(len(as_list(sizes)) for sizes in entry.values()) if isinstance(entry, Mapping) else 1


def _check_convergence(study: Mapping[str, Any]) -> None:
    jobs = _count_combinations(
        study, ["shapes", "domain", "currents", "alpha", "penalty", "method", "noise_model"]
    )
    _check_counts(jobs * _count_seeds(study) * _count_combinations(study, ["noise"]), jobs)


def _check_counts(rows: int, jobs: int) -> None:
    if jobs > MAX_GRID_JOBS or rows > MAX_GRID_ROWS:
        raise InputError(
            f"{rows:,} rows in {jobs:,} jobs pass the limit of {MAX_GRID_ROWS:,} rows or {MAX_GRID_JOBS:,} "
            f"jobs; {ADVICE}"
        )


def _count_combinations(settings: Mapping[str, Any], keys: list[str]) -> int:
    return prod(count_calls(settings[key]) for key in keys if key in settings)


def _count_seeds(settings: Mapping[str, Any]) -> int:
    seeds = settings.get("seeds", 1)
    return seeds if isinstance(seeds, int) else len(seeds)
