"""From a checked config to the jobs of a run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby, product
from math import prod
from typing import Any

from eitshape import lab
from eitshape.errors import InputError, choice, located
from eitshape.inverse.paper import USUAL_H, check_matrix_size
from eitshape.inverse.penalties import LENGTH
from eitshape.limits import MAX_GRID_JOBS, MAX_GRID_ROWS, USUAL_CURRENTS, check_currents
from eitshape.study import examples
from eitshape.study.columns import COLUMNS
from eitshape.study.planning.fingerprints import fingerprint
from eitshape.study.planning.names import slug
from eitshape.study.planning.shapes import Shapes
from eitshape.study.sweep import CONTINUUM, Job, draws_of, row_name, seeds_of
from eitshape.study.user_code import function_digests

MOST_PICTURED = 6  # noise levels in the figure of a 3D shape
_DRAW_AXES = ("noise", "noise_model", "alpha", "seeds")


class Plan:
    """Each dict maps the name of a file to what its job needs. Equal steps get one name, and so run once."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.meshes: dict[str, dict[str, Any]] = {}
        self.forwards: dict[str, dict[str, Any]] = {}
        self.jobs: dict[str, dict[str, Any]] = {}
        self.figures: dict[str, list[list[tuple[str, str]]]] = {}  # a job and a row for each panel
        self.seven_shapes: dict[str, Any] = {}  # the mesh and the forwards on which the rules for α compete
        self.shapes = Shapes(config)
        self._file = config.get("python")
        self._digests = function_digests(self._file) if self._file else {}
        self.metrics: dict[str, Any] = {}  # the user's own
        if "grid" in config:
            with located("grid"):
                self._add_grid(config["grid"])
        if "paper" in config:
            with located("paper"):
                self._add_examples(config["paper"])

    def _add_grid(self, grid: Mapping[str, Any]) -> None:
        shapes, dimension = self.shapes.resolved(grid["shapes"])
        if dimension == 3 and ("electrodes" in grid or "refined" in grid["method"]):
            raise InputError("shapes in 3D go with `m`, and not with `electrodes` or the method refined")
        with located("metrics"):
            self.metrics = self._own([self._metric(name) for name in grid.get("metrics", [])])
        rigs = [
            (m, CONTINUUM) for m in grid.get("m", [] if "electrodes" in grid else [USUAL_CURRENTS[dimension]])
        ]
        rigs += product(grid.get("electrodes", []), [name.strip().lower() for name in grid["protocol"]])
        with located("m"):
            for m in grid.get("m", []):
                check_currents(m, dimension)
        axes = ("h", "degree", "penalty", "length", "method", "data")
        jobs = len(shapes) * len(rigs) * prod(len(grid.get(axis, [None])) for axis in axes)
        rows = jobs * len(seeds_of(grid["seeds"])) * prod(len(grid[axis]) for axis in _DRAW_AXES[:-1])
        if jobs > MAX_GRID_JOBS or rows > MAX_GRID_ROWS:
            raise InputError(
                f"{rows:,} rows in {jobs:,} jobs pass the limit of {MAX_GRID_ROWS:,} or {MAX_GRID_JOBS:,}; "
                "split the grid into several runs"
            )
        for shape, (m, protocol) in product(shapes, rigs):
            for job in _jobs(shape, m, protocol, grid, dimension):
                # A rule of the user's has jobs of its own, so that an edit of it reruns no other rows.
                for rule, alphas in groupby(
                    grid["alpha"], lambda alpha: alpha if alpha in self._digests else ""
                ):
                    self._add(job, {axis: grid[axis] for axis in _DRAW_AXES} | {"alpha": list(alphas)}, rule)
        for shape in shapes if dimension == 3 else ():
            self._add_pictures(shape)

    def _add_pictures(self, shape: str) -> None:
        """A ball's rows cannot be judged from curves alone, so each noise level of the first job is drawn."""
        name, entry = next(
            (name, entry) for name, entry in self.jobs.items() if entry["job"]["shape"] == shape
        )
        firsts = {draw.noise: draw for draw in reversed(draws_of(entry["draws"]))}
        rows = [row_name(Job(**entry["job"]), draw) for draw in reversed(firsts.values())]
        self.figures[f"slices_{slug(shape)}"] = [[(name, row) for row in rows[:MOST_PICTURED]]]

    def _metric(self, name: str) -> str:
        if not self._digests:
            raise InputError("these are functions of your own; name their file with `python: mine.py`")
        if (found := choice("function", name, self._digests)) in COLUMNS:
            raise InputError(f"{found} is already a column of the tables; rename the function")
        return found

    def _own(self, names: Sequence[str]) -> dict[str, Any]:
        """What a task needs to call those of these names that are the user's, and to notice an edit."""
        digests = {name: self._digests[name] for name in names if name in self._digests}
        return {"own": {"file": self._file, "digests": digests}} if digests else {}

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

    def _add(self, job: Job, draws: dict[str, Any], rule: str = "") -> str:
        name = slug(f"{job.shape}-m{job.m}-{job.method}", *asdict(job).values(), *filter(None, [rule]))
        entry = {"job": asdict(job), "mesh": self._mesh(job), "forward": self._forward(job), "draws": []}
        entry |= self._own([rule, job.penalty]) | _lab_code(job)
        if draws not in self.jobs.setdefault(name, entry)["draws"]:
            self.jobs[name]["draws"].append(draws)
        return name

    def _mesh(self, job: Job) -> str:
        count = 0 if job.protocol == CONTINUUM else job.m
        dimension = self.shapes[job.shape].phantom.dimension
        body = f"electrodes{count}" if count else {2: "disk", 3: "ball"}[dimension]
        name = f"{body}-h{job.h!r}"
        self.meshes[name] = {"h": job.h, "electrodes": count, "dimension": dimension} | _lab_code(job)
        return name

    def _forward(self, job: Job) -> str:
        known = self.shapes[job.shape]
        name = slug(f"{job.shape}-m{job.m}", known.identity, job.protocol, job.data)
        self.forwards[name] = {
            "phantom": known.description,
            "m": job.m,
            "protocol": job.protocol,
            "data": job.data,
        } | _lab_code(job)
        return name


def _jobs(shape: str, m: int, protocol: str, grid: Mapping[str, Any], dimension: int) -> Iterator[Job]:
    usual = (USUAL_H[dimension], "l2", LENGTH) if protocol == CONTINUUM else lab.sweep_defaults()
    axes = (grid.get(axis, [default]) for axis, default in zip(("h", "penalty", "length"), usual))
    for h, penalty, length, degree, method, data in product(
        *axes, grid["degree"], grid["method"], grid["data"]
    ):
        job = Job(shape, m, protocol, data, h, degree, penalty, LENGTH if penalty == "l2" else length, method)
        if protocol == CONTINUUM:
            check_matrix_size(m, h, degree, penalty, dimension)
        else:
            lab.check_sweep(job)
        yield job


def _lab_code(job: Job) -> dict[str, str]:
    """A task with electrodes reruns when the lab's code changes. No other task depends on that."""
    return {} if job.protocol == CONTINUUM else {"lab": fingerprint("sweep_problem")}
