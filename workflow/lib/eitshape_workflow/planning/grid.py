"""The rows of a config's grid and of the paper's examples, as a table with a row for each reconstruction."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.api.methods import RIVALS
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_GRID_JOBS, MAX_GRID_ROWS, USUAL_CURRENTS, check_currents
from eitshape.geometry.medium import Medium
from eitshape.inverse.paper import USUAL_H, check_matrix_size, check_medium_size
from eitshape.inverse.penalties import LENGTH
from eitshape_workflow import examples
from eitshape_workflow.calls import RELEASED_METHODS
from eitshape_workflow.planning.shapes import Catalogue
from eitshape_workflow.rows import CONTINUUM, Draw, Job, draws_of, seeds_of


def grid_rows(settings: Mapping[str, Any], catalogue: Catalogue) -> pd.DataFrame:
    """Every combination of the grid's lists, once each is checked."""
    grid = dict(settings)
    shapes, dimension = catalogue.shapes.resolve(grid["shapes"])
    domains = catalogue.domains.resolve(grid.get("domain"), dimension)
    for axis in grid.keys() & {"alpha", "penalty", "method", "noise_model"}:
        with located(axis):
            grid[axis] = catalogue.functions.labels(grid[axis])
    if dimension == 3 and ("electrodes" in grid or "refined" in grid["method"]):
        raise InputError("shapes in 3D go with `m`, and not with `electrodes` or the method refined")
    if grid.get("part") == "imaginary":
        for name in (name for name in shapes if not catalogue.shapes[name].phantom.is_complex):
            raise InputError(f"part: {name} has a real conductivity, and so no imaginary part")
    with located("m"):
        for m, name in product(grid.get("m", []), domains):
            check_currents(m, dimension, catalogue.domains.media[name].arc is not None)
    rigs = _rigs(grid, dimension)
    _check_count(grid, len(shapes) * len(rigs) * len(domains))

    jobs: list[Job] = []
    for shape, domain, (m, protocol) in product(shapes, domains, rigs):
        medium = catalogue.domains.media[domain]
        catalogue.shapes.place(shape, medium)
        jobs += _jobs(shape, m, protocol, grid, domain, medium)
    for job in jobs:
        _check_method(job, catalogue)
    return pd.DataFrame(map(vars, jobs)).merge(pd.DataFrame(map(vars, draws_of([grid]))), how="cross")


def example_rows(paper: Mapping[str, Any]) -> pd.DataFrame:
    """The rows of the paper's figures, with further seeds for the verdicts."""
    check_matrix_size(paper["m"], paper["h"], 0, "l2")
    shown = [example for lines in examples.FIGURES.values() for line in lines for example in line]
    return pd.DataFrame(
        vars(example_job(paper, example.shape, example.method)) | vars(example_draw(example, seed))
        for example, seed in product(shown + examples.READINGS, range(examples.SEEDS))
    )


def example_job(paper: Mapping[str, Any], shape: str, method: str = "direct") -> Job:
    return Job(shape, paper["m"], CONTINUUM, "nonlinear", paper["h"], 0, "l2", LENGTH, method)


def example_draw(example: examples.Example, seed: int = 0) -> Draw:
    return Draw(example.noise, "gaussian", example.alpha, seed)


def _rigs(grid: Mapping[str, Any], dimension: int) -> list[tuple[int, str]]:
    """The pairs of m and a protocol."""
    currents = grid.get("m", [] if "electrodes" in grid else [USUAL_CURRENTS[dimension]])
    protocols = [name.strip().lower() for name in grid["protocol"]]
    return [*product(currents, [CONTINUUM]), *product(grid.get("electrodes", []), protocols)]


def _check_method(job: Job, catalogue: Catalogue) -> None:
    name = catalogue.functions.name_in(job.method)
    is_users = catalogue.functions.is_users(job.method) and name not in RELEASED_METHODS
    on_disk = catalogue.domains.media[job.domain].is_unit
    if job.protocol != CONTINUUM and not on_disk:
        raise InputError("`electrodes` go with the disk; give the other domains a run of their own")
    if job.protocol != CONTINUUM and not is_users and name in ("factorization", "monotonicity", "dbar"):
        raise InputError(f"method: {name} is for the matrix V, and not for `electrodes`")
    if not is_users and name == "absolute":
        raise InputError("method: a grid's rows have a reference, so absolute is for `measurements`")
    if not is_users and name == "dbar" and job.domain != "disk":
        raise InputError(f"method: dbar needs the unit disk, and does not apply to {job.domain}")
    if not is_users and name in RIVALS and name != "factorization" and job.domain == "ball":
        raise InputError(f"method: {name} is for plane domains, not for the ball")


def _check_count(grid: Mapping[str, Any], cases: int) -> None:
    axes = ("h", "degree", "penalty", "length", "method", "data")
    jobs = cases * prod(len(grid.get(axis, [None])) for axis in axes)
    rows = (
        jobs
        * len(seeds_of(grid["seeds"]))
        * grid.get("draws", 1)
        * prod(len(grid[axis]) for axis in ("noise", "noise_model", "alpha"))
    )
    if jobs > MAX_GRID_JOBS or rows > MAX_GRID_ROWS:
        raise InputError(
            f"{rows:,} rows in {jobs:,} jobs pass the limit of {MAX_GRID_ROWS:,} or {MAX_GRID_JOBS:,}; "
            "split the grid into several runs"
        )


def _jobs(
    shape: str, m: int, protocol: str, grid: Mapping[str, Any], domain: str, medium: Medium
) -> Iterator[Job]:
    dimension = medium.domain.dimension
    usual = (USUAL_H[dimension], "l2", LENGTH) if protocol == CONTINUUM else lab.sweep_defaults()
    axes = (grid.get(axis, [default]) for axis, default in zip(("h", "penalty", "length"), usual))
    for h, penalty, length, degree, method, data in product(
        *axes, grid["degree"], grid["method"], grid["data"]
    ):
        length = LENGTH if penalty == "l2" else length
        job = Job(shape, m, protocol, data, h, degree, penalty, length, method, domain)
        if protocol == CONTINUUM:
            check_medium_size(m, h, degree, penalty, medium)
        else:
            lab.check_sweep(job)
        yield job
