"""The rows of a config's grid and of the paper's examples, as a table with a column for each axis."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.forward.matrix import ONLY_FOR_V
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.meshing import usual_h
from eitshape.inverse.alpha import check_rule_applies
from eitshape.inverse.paper import USUAL_H, check_matrix_size, check_medium_size
from eitshape.inverse.penalties import LENGTH
from eitshape.solving.method import ELECTRODES, MATRIX
from eitshape_workflow import examples
from eitshape_workflow.axes import DRAW, JOB, JOB_ORDER, USUAL
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.measurements import USUAL_PROTOCOL, Measurement
from eitshape_workflow.planning.parameters import check_parameters
from eitshape_workflow.planning.phantom_checks import PhantomChecks, check_complex
from eitshape_workflow.planning.shapes import Member
from eitshape_workflow.rows import CONTINUUM, IDEAL, Row, seeds_of

# `member` is the place of a shape with its parameters in the plan's list of them.
ROW = [*JOB, "member", *DRAW, "seed", "draw"]
USUAL_NOISE = 0.01  # of simulated data; measured ones get none unless the grid names some


class Grid:
    """The checked lists of a config's grid."""

    def __init__(self, settings: Mapping[str, Any], catalogue: Catalogue, has_tune_on: bool = False) -> None:
        """Checks a grid's settings. With `tune_on`, its `condition` may be for those shapes alone."""
        self._catalogue, self._settings = catalogue, settings
        check_parameters(settings)
        self.members, self.dimension = catalogue.shapes.resolve(settings["shapes"])
        self._lists = (
            {name: [usual] for name, usual in USUAL.items()} | {"noise": [USUAL_NOISE]} | dict(settings)
        )
        for axis in settings.keys() & {"alpha", "penalty", "method", "noise_model"}:
            with located(axis):
                self._lists[axis] = catalogue.functions.labels(settings[axis])
        self._simulated = [member for member in self.members if member.recorded is None]
        self._recorded = [member for member in self.members if member.recorded is not None]
        self._measurements: list[Measurement] = []
        if self._simulated:
            self._measurements = catalogue.measurements.of_grid(settings, self.dimension)
        else:
            _refuse_keys_of_simulation(settings, has_tune_on)
        self._solvers = [
            solver for measurement in self._measurements for solver in self._solvers_for(measurement)
        ]
        self.phantom_checks = PhantomChecks(self._lists, catalogue)
        self.phantom_checks.check(self._simulated, self._measurements)

    def rows(self, seeds: int | Sequence[int]) -> pd.DataFrame:
        """Returns every combination of the lists with these seeds. The rows of one job stand together."""
        tables = [self._simulated_rows(self._simulated, self._solvers, seeds)] if self._simulated else []
        return pd.concat(tables + self._recorded_rows(self._recorded, seeds), ignore_index=True)

    def tuning_rows(self, members: Sequence[Member], seeds: Sequence[int]) -> pd.DataFrame:
        """Returns the rows of these members. Simulated ones are also measured as each measured scene is."""
        if members[0].recorded is not None:
            _refuse_keys_of_simulation(self._settings, has_tune_on=False)
            return pd.concat(self._recorded_rows(members, seeds), ignore_index=True)
        [condition, *_] = self._catalogue.rigs.conditions_of(self._settings)
        measurements = [
            measurement | {"condition": IDEAL if measurement["protocol"] == CONTINUUM else condition}
            for measurement, _ in self._by_measurement(self._recorded)
        ]
        self.phantom_checks.check(members, self._measurements + measurements)
        solvers = self._solvers + [
            solver
            for measurement in measurements
            for solver in self._solvers_for(measurement, as_recorded=True)
        ]
        return self._simulated_rows(members, solvers, seeds).drop_duplicates()

    def _simulated_rows(
        self, members: Sequence[Member], solvers: list[dict[str, Any]], seeds: int | Sequence[int]
    ) -> pd.DataFrame:
        return self._crossed(members, solvers, draws_of(self._lists, seeds))

    def _recorded_rows(self, members: Sequence[Member], seeds: int | Sequence[int]) -> list[pd.DataFrame]:
        """Lists the rows of scenes that bring their own data, for each of their rigs."""
        first_seed = seeds_of(seeds)[0]
        draws = [
            draw
            for draw in draws_of(self._lists | {"noise": self._settings.get("noise", [0.0])}, seeds)
            if draw["noise"] or (draw["seed"], draw["draw"]) == (first_seed, 0)  # others would repeat it
        ]
        tables = []
        for measurement, own in self._by_measurement(members):
            if self._lists.get("part") == "imaginary":
                check_complex(own[0], own[0].recorded.load().truth)
            tables.append(self._crossed(own, list(self._solvers_for(measurement, as_recorded=True)), draws))
        return tables

    def _by_measurement(self, members: Sequence[Member]) -> list[tuple[Measurement, list[Member]]]:
        groups: dict[str, tuple[Measurement, list[Member]]] = {}
        for member in members:
            measurement = self._catalogue.measurements.of_recorded(member.shape, member.recorded)
            groups.setdefault(str(measurement), (measurement, []))[1].append(member)
        return list(groups.values())

    def _crossed(
        self, members: Sequence[Member], solvers: list[dict[str, Any]], draws: list[dict[str, Any]]
    ) -> pd.DataFrame:
        places: dict[str, list[int]] = {}
        for member in members:
            places.setdefault(member.shape, []).append(self._catalogue.shapes.place_of(member))
        jobs = pd.DataFrame({"shape": list(places)}).merge(pd.DataFrame(solvers), how="cross")
        rows = jobs.assign(member=jobs["shape"].map(places)).explode("member").astype({"member": int})
        return rows.merge(pd.DataFrame(draws), how="cross")[ROW]

    def _solvers_for(self, measurement: Measurement, as_recorded: bool = False) -> Iterator[dict[str, Any]]:
        """Gives the settings of each job with a measurement, but for its shape."""
        bodies = self._catalogue.measurements.bodies(measurement)
        usual = (
            (usual_h(bodies.assumed.domain, USUAL_H[self.dimension]), "l2", LENGTH)
            if bodies.setup is None
            else lab.usual_solver(bodies.setup)
        )
        axes = {name: [value] for name, value in zip(("h", "penalty", "length"), usual)} | self._lists
        if as_recorded:
            axes |= {"data": ["nonlinear"], "forward": [USUAL["forward"]]}
        for values in product(*(axes[name] for name in JOB_ORDER)):
            solver = measurement | dict(zip(JOB_ORDER, values))
            if solver["penalty"] == "l2":
                solver["length"] = LENGTH  # which it does not read
            self._check_solver(solver, bodies)
            yield solver

    def _check_solver(self, job: Row, bodies: Bodies) -> None:
        functions = self._catalogue.functions
        if bodies.setup is None:
            is_trigonometric = job["currents"] == TRIGONOMETRIC
            check_medium_size(
                job["m"], job["h"], job["degree"], job["penalty"], bodies.assumed, is_trigonometric
            )
            for rule in (rule for rule in self._lists["alpha"] if not functions.is_users(rule)):
                check_rule_applies(rule, job["currents"])
        else:
            lab.check_sweep(job, bodies.setup)
            if job["forward"] == "integral":
                raise InputError(ONLY_FOR_V)
        if method := functions.our_method(job["method"]):
            if method.is_absolute:
                raise InputError("method: a grid's rows have a reference, so absolute is for `measurements`")
            with located("method"):
                method.check_applies(
                    MATRIX if bodies.setup is None else ELECTRODES, bodies.assumed, job["currents"]
                )


def _refuse_keys_of_simulation(settings: Mapping[str, Any], has_tune_on: bool) -> None:
    """Refuses the keys that would do nothing in a grid of measured scenes alone."""
    keys = ["m", "electrodes", "setup", "currents", "domain", "true_domain", "forward", "protocol", "data"]
    defaults = {"protocol": USUAL_PROTOCOL, "data": ["nonlinear"]}  # which the schema fills in
    for key in keys if has_tune_on else [*keys, "condition"]:
        if key in settings and settings[key] != defaults.get(key):
            raise InputError(
                f"{key}: it is for simulated shapes, and all of these bring their own data and their own rig"
            )


def draws_of(lists: Mapping[str, Any], seeds: int | Sequence[int]) -> list[dict[str, Any]]:
    """Lists all that varies within the job of one shape: each combination of the noise, α and the seeds."""
    axes = {name: lists[name] if name in lists else [USUAL[name]] for name in DRAW}
    axes |= {"seed": seeds_of(seeds), "draw": range(lists.get("draws", 1))}
    return [dict(zip(axes, values)) for values in product(*axes.values())]


def example_rows(paper: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Lists the rows of the paper's figures, with further seeds for the verdicts."""
    check_matrix_size(paper["m"], paper["h"], 0, "l2")
    shown = [example for lines in examples.FIGURES.values() for line in lines for example in line]
    return [
        example_row(paper, example, seed)
        for example, seed in product(shown + examples.READINGS, range(examples.SEEDS))
    ]


def example_row(paper: Mapping[str, Any], example: examples.Example, seed: int = 0) -> dict[str, Any]:
    scene = {
        "shape": example.shape,
        "m": paper["m"],
        "protocol": CONTINUUM,
        "domain": "disk",
        "data": "nonlinear",
    }
    solver = {"h": paper["h"], "degree": 0, "penalty": "l2", "length": LENGTH, "method": example.method}
    draw = {
        "noise": example.noise,
        "noise_model": "gaussian",
        "alpha": example.alpha,
        "seed": seed,
        "draw": 0,
    }
    return USUAL | scene | solver | draw
