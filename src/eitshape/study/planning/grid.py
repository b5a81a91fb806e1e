"""From a checked config to the jobs of a run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby, product
from math import prod
from typing import Any

from eitshape import lab
from eitshape.errors import InputError, choice, located
from eitshape.geometry.medium import Medium
from eitshape.inverse.paper import USUAL_H, check_matrix_size, check_medium_size
from eitshape.inverse.penalties import LENGTH
from eitshape.limits import MAX_GRID_JOBS, MAX_GRID_ROWS, USUAL_CURRENTS, check_currents
from eitshape.rivals import RIVALS
from eitshape.shapes.methods import METHODS
from eitshape.study import examples
from eitshape.study.calls import RELEASED_METHODS
from eitshape.study.columns import COLUMNS
from eitshape.study.planning.fingerprints import fingerprint
from eitshape.study.planning.functions import Functions
from eitshape.study.planning.names import slug
from eitshape.study.planning.shapes import Domains, Shapes
from eitshape.study.sweep import CONTINUUM, Job, draws_of, identity_of, row_name, seeds_of

MOST_PICTURED = 6  # noise levels in the figure of a 3D shape
GALLERY_LINES, GALLERY_COLUMNS = 8, 9  # that fit a page
PICTURED_NOISE = 0.01  # the gallery shows the level nearest to this
_DRAW_AXES = ("noise", "noise_model", "alpha", "seeds")


class Plan:
    """Each dict maps the name of a file to what its job needs. Equal steps get one name, and so run once."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.meshes: dict[str, dict[str, Any]] = {}
        self.forwards: dict[str, dict[str, Any]] = {}
        self.jobs: dict[str, dict[str, Any]] = {}
        self.figures: dict[str, list[list[tuple[str, str]]]] = {}  # a job and a row for each panel
        self.seven_shapes: dict[str, Any] = {}  # the mesh and the forwards on which the rules for α compete
        self.gallery: dict[str, list[list[tuple[str, str]]]] = {}  # as `figures`, for methods and domains
        self.functions = Functions(config)
        self.shapes, self.domains = Shapes(config, self.functions), Domains(config)
        self.metrics: dict[str, Any] = {}  # the user's own
        if "grid" in config:
            with located("grid"):
                self._add_grid(config["grid"])
        if "paper" in config:
            with located("paper"):
                self._add_examples(config["paper"])

    def _add_grid(self, grid: Mapping[str, Any]) -> None:
        shapes, dimension = self.shapes.resolved(grid["shapes"])
        domains = self.domains.resolved(grid.get("domain"), dimension)
        grid = dict(grid)
        for axis in grid.keys() & {"alpha", "penalty", "method"}:
            with located(axis):
                grid[axis] = self.functions.labels(grid[axis])
        if dimension == 3 and ("electrodes" in grid or "refined" in grid["method"]):
            raise InputError("shapes in 3D go with `m`, and not with `electrodes` or the method refined")
        with located("metrics"):
            self.metrics = self.functions.for_task([self._metric(name) for name in grid.get("metrics", [])])
        rigs = [
            (m, CONTINUUM) for m in grid.get("m", [] if "electrodes" in grid else [USUAL_CURRENTS[dimension]])
        ]
        rigs += product(grid.get("electrodes", []), [name.strip().lower() for name in grid["protocol"]])
        with located("m"):
            for m, name in product(grid.get("m", []), domains):
                check_currents(m, dimension, self.domains.media[name].arc is not None)
        _check_count(grid, len(shapes) * len(rigs) * len(domains))
        for shape, domain, (m, protocol) in product(shapes, domains, rigs):
            self.shapes.placed(shape, self.domains.media[domain])
            for job in _jobs(shape, m, protocol, grid, domain, self.domains.media[domain]):
                self._check_method(job)
                # A rule of the user's has jobs of its own, so that an edit of it reruns no other rows.
                for rule, alphas in groupby(
                    grid["alpha"], lambda alpha: alpha if self.functions.is_own(alpha) else ""
                ):
                    self._add(job, {axis: grid[axis] for axis in _DRAW_AXES} | {"alpha": list(alphas)}, rule)
        for shape in shapes if dimension == 3 else ():
            self._add_pictures(shape)
        if dimension == 2 and (len(grid["method"]) > 1 or domains != ["disk"]):
            self._add_gallery()

    def _check_method(self, job: Job) -> None:
        name, medium = self.functions.name_in(job.method), self.domains.media[job.domain]
        is_own = self.functions.is_own(job.method) and name not in RELEASED_METHODS
        if job.protocol != CONTINUUM and (is_own or name not in METHODS or not medium.is_unit):
            raise InputError(
                "`electrodes` go with the disk, and with our own methods; give the rest a run of its own"
            )
        if not is_own and name == "dbar" and job.domain != "disk":
            raise InputError(f"method: dbar needs the unit disk, and does not apply to {job.domain}")
        if not is_own and name in RIVALS and name != "factorization" and job.domain == "ball":
            raise InputError(f"method: {name} is for plane domains, not for the ball")

    def _add_gallery(self) -> None:
        """A line for each shape and domain, with one row of the first job of each method."""
        lines: dict[tuple[str, str], dict[str, tuple[str, str]]] = {}
        for name, entry in self.jobs.items():
            job = Job(**entry["job"])
            draw = min(draws_of(entry["draws"]), key=lambda draw: abs(draw.noise - PICTURED_NOISE))
            line = lines.setdefault((job.shape, job.domain), {})
            line.setdefault(job.method, (name, row_name(job, draw)))
        self.gallery["gallery"] = [list(line.values())[:GALLERY_COLUMNS] for line in lines.values()][
            :GALLERY_LINES
        ]

    def _add_pictures(self, shape: str) -> None:
        """A ball's rows cannot be judged from curves alone, so each noise level of the first job is drawn."""
        name, entry = next(
            (name, entry) for name, entry in self.jobs.items() if entry["job"]["shape"] == shape
        )
        firsts = {draw.noise: draw for draw in reversed(draws_of(entry["draws"]))}
        rows = [row_name(Job(**entry["job"]), draw) for draw in reversed(firsts.values())]
        self.figures[f"slices_{slug(shape)}"] = [[(name, row) for row in rows[:MOST_PICTURED]]]

    def _metric(self, name: str) -> str:
        if not self.functions.digests:
            raise InputError("these are functions of your own; name their file with `python: mine.py`")
        if (found := choice("function", name, self.functions.digests)) in COLUMNS:
            raise InputError(f"{found} is already a column of the tables; rename the function")
        return found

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
        name = slug(f"{job.shape}-m{job.m}-{job.method}", *identity_of(job), *filter(None, [rule]))
        entry = {
            "job": asdict(job),
            "mesh": self._mesh(job),
            "forward": self._forward(job, draws["seeds"]),
            "draws": [],
        }
        entry |= self.functions.for_task([rule, job.penalty, job.method]) | _lab_code(job)
        if draws not in self.jobs.setdefault(name, entry)["draws"]:
            self.jobs[name]["draws"].append(draws)
        return name

    def _mesh(self, job: Job) -> str:
        count, domain = 0 if job.protocol == CONTINUUM else job.m, self.domains.for_task(job.domain)
        body = f"electrodes{count}" if count else slug(job.domain, *domain.values())
        name, dimension = f"{body}-h{job.h!r}", self.shapes[job.shape].phantom.dimension
        self.meshes[name] = (
            {"h": job.h, "electrodes": count, "dimension": dimension} | domain | _lab_code(job)
        )
        return name

    def _forward(self, job: Job, seeds: int | Sequence[int] = 1) -> str:
        known, varying = self.shapes[job.shape], self.domains.for_task(job.domain)
        varying |= {"seeds": list(seeds_of(seeds))} if known.seeded else {}
        name = slug(f"{job.shape}-m{job.m}", known.identity, job.protocol, job.data, *varying.values())
        settings = {"m": job.m, "protocol": job.protocol, "data": job.data}
        self.forwards[name] = known.task | settings | varying | _lab_code(job)
        return name


def _check_count(grid: Mapping[str, Any], cases: int) -> None:
    axes = ("h", "degree", "penalty", "length", "method", "data")
    jobs = cases * prod(len(grid.get(axis, [None])) for axis in axes)
    rows = jobs * len(seeds_of(grid["seeds"])) * prod(len(grid[axis]) for axis in _DRAW_AXES[:-1])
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


def _lab_code(job: Job) -> dict[str, str]:
    """A task with electrodes reruns when the lab's code changes. No other task depends on that."""
    return {} if job.protocol == CONTINUUM else {"lab": fingerprint("sweep_problem")}
