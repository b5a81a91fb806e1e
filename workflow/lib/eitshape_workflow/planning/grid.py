"""The rows of a config's grid and of the paper's examples, as a table with a column for each axis."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.common.limits import USUAL_CURRENTS, check_currents
from eitshape.forward.integrals import interfaces_of
from eitshape.forward.matrix import ONLY_FOR_V
from eitshape.geometry.medium import Medium
from eitshape.inverse.paper import USUAL_H, check_matrix_size, check_medium_size
from eitshape.inverse.penalties import LENGTH
from eitshape.solving.method import ELECTRODES, MATRIX
from eitshape_workflow import examples
from eitshape_workflow.axes import DRAW, JOB, JOB_ORDER, USUAL
from eitshape_workflow.planning.parameters import check_parameters
from eitshape_workflow.planning.shapes import Catalogue, Member
from eitshape_workflow.rows import CONTINUUM, Row, seeds_of

# `member` is the place of a shape with its parameters in the plan's list of them.
ROW = [*JOB, "member", *DRAW, "seed", "draw"]


class Grid:
    """The checked lists of a config's grid."""

    def __init__(self, settings: Mapping[str, Any], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        check_parameters(settings)
        self.members, self._dimension = catalogue.shapes.resolve(settings["shapes"])
        self._domains = catalogue.domains.resolve(settings.get("domain"), self._dimension)
        self._lists = {name: [usual] for name, usual in USUAL.items()} | dict(settings)
        for axis in settings.keys() & {"alpha", "penalty", "method", "noise_model"}:
            with located(axis):
                self._lists[axis] = catalogue.functions.labels(settings[axis])
        if self._dimension == 3 and "electrodes" in settings:
            raise InputError("shapes in 3D go with `m`, and not with `electrodes`")
        with located("m"):
            for m, name in product(settings.get("m", []), self._domains):
                check_currents(m, self._dimension, catalogue.domains.media[name].arc is not None)
        self._solvers = [solver for domain in self._domains for solver in self._solvers_in(domain)]
        for member in self.members:
            self._check_member(member)

    def rows(self, seeds: int | Sequence[int]) -> pd.DataFrame:
        """Returns every combination of the lists with these seeds. The rows of one job stand together."""
        shapes = [member.shape for member in self.members]
        jobs = pd.DataFrame({"shape": list(dict.fromkeys(shapes))}).merge(
            pd.DataFrame(self._solvers), how="cross"
        )
        places: dict[str, list[int]] = {}
        for place, shape in enumerate(shapes):
            places.setdefault(shape, []).append(place)
        members = jobs.assign(member=jobs["shape"].map(places)).explode("member").astype({"member": int})
        return members.merge(pd.DataFrame(draws_of(self._lists, seeds)), how="cross")[ROW]

    def _solvers_in(self, domain: str) -> Iterator[dict[str, Any]]:
        """Gives the settings of each job on a domain, but for its shape."""
        lists, medium = self._lists, self._catalogue.domains.media[domain]
        currents = lists.get("m", [] if "electrodes" in lists else [USUAL_CURRENTS[self._dimension]])
        protocols = [name.strip().lower() for name in lists["protocol"]]
        for m, protocol in [
            *product(currents, [CONTINUUM]),
            *product(lists.get("electrodes", []), protocols),
        ]:
            usual = (
                (USUAL_H[self._dimension], "l2", LENGTH) if protocol == CONTINUUM else lab.sweep_defaults()
            )
            axes = {name: [value] for name, value in zip(("h", "penalty", "length"), usual)} | lists
            for values in product(*(axes[name] for name in JOB_ORDER)):
                solver = {"m": m, "protocol": protocol, "domain": domain, **dict(zip(JOB_ORDER, values))}
                if solver["penalty"] == "l2":
                    solver["length"] = LENGTH  # which it does not read
                self._check_solver(solver, medium)
                yield solver

    def _check_solver(self, job: Row, medium: Medium) -> None:
        if job["protocol"] == CONTINUUM:
            check_medium_size(job["m"], job["h"], job["degree"], job["penalty"], medium)
        else:
            lab.check_sweep(job)
            if not medium.is_unit:
                raise InputError("`electrodes` go with the disk; give the other domains a run of their own")
            if job["forward"] == "integral":
                raise InputError(ONLY_FOR_V)
        if method := self._catalogue.functions.our_method(job["method"]):
            if method.is_absolute:
                raise InputError("method: a grid's rows have a reference, so absolute is for `measurements`")
            with located("method"):
                data = MATRIX if job["protocol"] == CONTINUUM else ELECTRODES
                method.check_applies(data, self._dimension, medium.is_unit_disk)

    def _check_member(self, member: Member) -> None:
        """Makes a member's phantom in each domain, so that a fault shows before any job runs."""
        for domain in self._domains:
            medium = self._catalogue.domains.media[domain]
            with located("shapes"):
                phantom = self._catalogue.shapes.phantom_of(member, medium.domain)
            if self._lists.get("part") == "imaginary" and not phantom.is_complex:
                raise InputError(f"part: {member.name} has a real conductivity, and so no imaginary part")
            with located("shapes"), located(member.name):
                if "integral" in self._lists["forward"]:
                    interfaces_of(phantom, medium)
                else:
                    medium.place(phantom)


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
