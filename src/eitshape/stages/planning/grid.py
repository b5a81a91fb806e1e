"""From a checked config to the jobs of a run."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from eitshape.analysis import examples
from eitshape.analysis.sweep import CONTINUUM, Job, draws_of, row_name
from eitshape.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_DISK
from eitshape.inverse.paper import DISK_H, check_matrix_size
from eitshape.inverse.penalties import LENGTH
from eitshape.io.descriptions.phantoms import phantom_from, ready_shapes
from eitshape.limits import MAX_GRID_JOBS, MAX_GRID_ROWS
from eitshape.rig.problem import TANK_LENGTH, TANK_PENALTY
from eitshape.rig.setup import Setup
from eitshape.rig.tank import check_tank_size
from eitshape.shapes.problem import TANK_H
from eitshape.stages.planning.names import slug

_DRAW_AXES = ("noise", "noise_model", "alpha", "seeds")


class Plan:
    """Each dict maps the name of a file to what its job needs. Equal steps get one name, and so run once."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.meshes: dict[str, dict[str, Any]] = {}
        self.forwards: dict[str, dict[str, Any]] = {}
        self.jobs: dict[str, dict[str, Any]] = {}
        self.figures: dict[str, list[list[tuple[str, str]]]] = {}  # a job and a row for each panel
        self.seven_shapes: dict[str, Any] = {}  # the mesh and the forwards on which the rules for α compete
        with located("shapes"):
            self._phantoms = _own_phantoms(config["shapes"])
        if "grid" in config:
            with located("grid"):
                self._add_grid(config["grid"])
        if "paper" in config:
            with located("paper"):
                self._add_examples(config["paper"])

    def _add_grid(self, grid: Mapping[str, Any]) -> None:
        known = dict.fromkeys([*ready_shapes(), *self._phantoms])
        with located("shapes"):
            shapes = list(dict.fromkeys(choice("shape", name, known) for name in grid["shapes"]))
        rigs = [(m, CONTINUUM) for m in grid.get("m", [] if "electrodes" in grid else [32])]
        rigs += product(grid.get("electrodes", []), [name.strip().lower() for name in grid["protocol"]])
        axes = ("h", "degree", "penalty", "length", "method", "data")
        jobs = len(shapes) * len(rigs) * prod(len(grid.get(axis, [None])) for axis in axes)
        rows = jobs * grid["seeds"] * prod(len(grid[axis]) for axis in _DRAW_AXES[:-1])
        if jobs > MAX_GRID_JOBS or rows > MAX_GRID_ROWS:
            raise InputError(
                f"{rows:,} rows in {jobs:,} jobs pass the limit of {MAX_GRID_ROWS:,} or {MAX_GRID_JOBS:,}; "
                "split the grid into several runs"
            )
        for shape, (m, protocol) in product(shapes, rigs):
            for job in _jobs(shape, m, protocol, grid):
                self._add(job, {axis: grid[axis] for axis in _DRAW_AXES})

    def _add_examples(self, paper: Mapping[str, Any]) -> None:
        def job(shape: str, method: str = "direct") -> Job:
            return Job(shape, paper["m"], CONTINUUM, "nonlinear", paper["h"], 0, "l2", LENGTH, method)

        def panel(example: examples.Example) -> tuple[str, str]:
            own = job(example.shape, example.method)
            draws = dict(zip(_DRAW_AXES, ([example.noise], ["gaussian"], [example.alpha], examples.SEEDS)))
            return self._add(own, draws), row_name(own, draws_of([draws])[0])

        check_matrix_size(paper["m"], paper["h"], 0, "l2")
        for name, lines in examples.FIGURES.items():
            self.figures[name] = [[panel(example) for example in line] for line in lines]
        forwards = [self._forward(job(shape)) for shape in examples.SEVEN_SHAPES]
        self.seven_shapes = {"mesh": self._mesh(job("circle")), "forwards": forwards}

    def _add(self, job: Job, draws: dict[str, Any]) -> str:
        name = slug(f"{job.shape}-m{job.m}-{job.method}", *asdict(job).values())
        entry = {"job": asdict(job), "mesh": self._mesh(job), "forward": self._forward(job), "draws": []}
        if draws not in self.jobs.setdefault(name, entry)["draws"]:
            self.jobs[name]["draws"].append(draws)
        return name

    def _mesh(self, job: Job) -> str:
        count = 0 if job.protocol == CONTINUUM else job.m
        name = f"{f'electrodes{count}' if count else 'disk'}-h{job.h!r}"
        self.meshes[name] = {"h": job.h, "electrodes": count}
        return name

    def _forward(self, job: Job) -> str:
        if job.shape not in self._phantoms:
            self._phantoms[job.shape] = _checked(ready_shapes()[job.shape])
        description, identity = self._phantoms[job.shape]
        name = slug(f"{job.shape}-m{job.m}", identity, job.protocol, job.data)
        self.forwards[name] = {"phantom": description, "m": job.m, "protocol": job.protocol, "data": job.data}
        return name


def _jobs(shape: str, m: int, protocol: str, grid: Mapping[str, Any]) -> Iterator[Job]:
    usual = (DISK_H, "l2", LENGTH) if protocol == CONTINUUM else (TANK_H, TANK_PENALTY, TANK_LENGTH)
    axes = (grid.get(axis, [default]) for axis, default in zip(("h", "penalty", "length"), usual))
    for h, penalty, length, degree, method, data in product(
        *axes, grid["degree"], grid["method"], grid["data"]
    ):
        if protocol == CONTINUUM:
            check_matrix_size(m, h, degree, penalty)
        elif degree or data == "linear":
            raise InputError("`electrodes` go with degree 0 and nonlinear data only")
        else:
            check_tank_size(m, h)
            with located("protocol"):
                Setup.even(m, protocol)
        yield Job(shape, m, protocol, data, h, degree, penalty, LENGTH if penalty == "l2" else length, method)


def _own_phantoms(shapes: Mapping[Any, Any]) -> dict[str, tuple[Any, str]]:
    ready = {name.casefold(): name for name in ready_shapes()}
    phantoms: dict[str, tuple[Any, str]] = {}
    for key, description in shapes.items():
        name = str(key).strip()
        with located(name):
            if not name or name[0] in "=+-@" or not name.isprintable() or len(name) > 200:
                raise InputError(
                    "a name is one short line, and does not begin with = + - @ as a formula does"
                )
            if name.casefold() in map(str.casefold, phantoms):
                raise InputError("two names differ only in letter case; rename one")
            phantoms[ready.get(name.casefold(), name)] = _checked(description)
    return phantoms


def _checked(description: Any) -> tuple[Any, str]:
    """The description, and a text that changes with it and with any file that it names."""
    phantom = phantom_from(description, Path()).inside(UNIT_DISK)
    parts = [
        (item.region.area, item.region.length, *item.region.centroid.coords[0]) for item in phantom.inclusions
    ]
    numbers = [(*part, item.conductivity, item.power) for part, item in zip(parts, phantom.inclusions)]
    return description, f"{description} {[f'{round(value, 10) + 0.0}' for row in numbers for value in row]}"
