"""The ways in which a grid's scenes are measured: by currents on a domain, or by a rig under a condition."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.common.limits import USUAL_CURRENTS, check_currents
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.io.results.media import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.axes import MEASUREMENT, USUAL
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.planning.currents import CurrentSets
from eitshape_workflow.planning.domains import Domains
from eitshape_workflow.planning.rigs import Rigs
from eitshape_workflow.rows import BY_SETUP, CONTINUUM, DRAWN, MEASURED, SAME, Row
from eitshape_workflow.staleness.contents import digest_of

PLAIN = {name: USUAL[name] for name in MEASUREMENT if name in USUAL}
USUAL_PROTOCOL = ["adjacent"]  # which the schema gives to every grid that names none

Measurement = dict[str, Any]  # a value for each of the columns `MEASUREMENT`


class Measurements:
    """Combines domains, currents and rigs into measurements, and makes the bodies of each."""

    def __init__(self, domains: Domains, currents: CurrentSets, rigs: Rigs) -> None:
        self._domains, self._currents, self._rigs = domains, currents, rigs
        self._bodies: dict[str, Bodies] = {}

    def of_grid(self, grid: Mapping[str, Any], dimension: int) -> list[Measurement]:
        """Lists how a grid measures its simulated shapes."""
        setups = self._rigs.setups_of(grid)
        rig_names = [name for name in setups if name != CONTINUUM]
        has_rigs = "electrodes" in grid or bool(rig_names)
        wants_matrix = not has_rigs or "currents" in grid or CONTINUUM in setups
        counts = grid.get("m", [USUAL_CURRENTS[dimension]] if wants_matrix else [])
        if dimension == 3 and "electrodes" in grid:
            raise InputError("shapes in 3D go with `m` or a `setup`, and not with `electrodes`")
        if "domain" in grid and not counts and "electrodes" not in grid:
            raise InputError("domain: a setup has its own; for V on this domain beside it, add `m`")
        if rig_names and "electrodes" not in grid and grid["protocol"] != USUAL_PROTOCOL:
            raise InputError("protocol: a setup has its own drive; give each drive a setup of its own")
        if "condition" in grid and not has_rigs:
            raise InputError("condition: these are a rig's errors; add `electrodes` or a `setup`")
        currents = self._currents.labels_of(grid)
        drives, conditions = self._rigs.drives_of(grid), self._rigs.conditions_of(grid)
        listed: list[Measurement] = []
        for domain in self._domains.resolve(grid.get("domain"), dimension):
            on_domain = PLAIN | {"domain": domain}
            for m, label in product(counts, currents):
                listed.append(on_domain | {"m": m, "protocol": CONTINUUM, "currents": label})
            for m, drive, condition in product(grid.get("electrodes", []), drives, conditions):
                listed.append(on_domain | {"m": m, "protocol": drive, "condition": condition})
        for name, condition in product(rig_names, conditions):
            listed.append(self._on_rig(name) | {"condition": condition})
        true_domains = self._domains.resolve_true(grid.get("true_domain"), dimension)
        listed = [measurement | {"true_domain": name} for measurement, name in product(listed, true_domains)]
        for measurement in listed:
            self.check(measurement, dimension)
        return listed

    def of_recorded(self, shape: str, scene: Any) -> Measurement:
        """Returns the measurement of a scene that brings its own, from the lab's `SceneEntry`."""
        condition = MEASURED if scene.is_measured else DRAWN
        if not scene.rig:
            return self._of_matrix(shape, scene.body) | {"condition": condition}
        # The scenes of one job share their reading, so a set keeps apart those that it has named apart.
        naming = self._rigs.add if scene.reading and scene.parameters else self._rigs.label_of
        return self._on_rig(naming(scene.rig, scene.rig_name or shape)) | {"condition": condition}

    def check(self, measurement: Row, dimension: int) -> None:
        """Makes a measurement's currents, or its rig, so that a fault shows before any job runs."""
        if measurement["protocol"] != CONTINUUM:
            self._check_rig(measurement, dimension)
            return
        is_trigonometric = measurement["currents"] == TRIGONOMETRIC
        if dimension == 3 and not is_trigonometric:
            raise InputError("currents: other currents are for plane domains; the ball has its own")
        medium = self._domains.media[measurement["domain"]]
        with located("m"):
            check_currents(measurement["m"], dimension, medium.takes_odd_m or not is_trigonometric)
        self.bodies(measurement)
        self._currents.check(measurement)

    def bodies(self, measurement: Row) -> Bodies:
        """Returns the bodies of a measurement, without its currents."""
        return self._bodies_of(self._body_entries(measurement))

    def for_simulation(self, measurement: Row) -> dict[str, Any]:
        """Returns the entries of a task from which `Bodies.of` makes a measurement, and any `errors`."""
        entries = self._body_entries(measurement)
        if measurement["protocol"] == CONTINUUM:
            entries |= self._currents.for_simulation(measurement)
        errors = self._rigs.errors_of(measurement)
        return entries if errors is None else entries | {"errors": errors}

    def _check_rig(self, measurement: Row, dimension: int) -> None:
        assumed, name = self.bodies(measurement).assumed, measurement["domain"]
        if (of_rig := assumed.domain.dimension) != dimension:
            raise InputError(f"setup: {measurement['setup']} is {of_rig}D, and the shapes are {dimension}D")
        # The tables call a setup's body by the setup's name, so that name must not stand for two bodies.
        if measurement["protocol"] == BY_SETUP and measurement["true_domain"] == name:
            own, named = (replace(medium, start=0.0) for medium in (assumed, self._domains.media[name]))
            if stored_medium(own) != stored_medium(named):
                raise InputError(
                    f"true_domain: the domain {name} and the setup {name} have different bodies; rename one"
                )

    def _body_entries(self, measurement: Row) -> dict[str, Any]:
        entries = self._rigs.for_task(measurement) or self._domains.for_task(measurement["domain"])
        if measurement["domain"] == UNIT_DOMAINS[3]:
            entries["dimension"] = 3
        true_domain = measurement["true_domain"]
        if true_domain not in (SAME, measurement["domain"]):
            entries |= {"true_domain": true_domain, "true_body": self._domains.for_task(true_domain)}
        return entries

    def _bodies_of(self, entries: Mapping[str, Any]) -> Bodies:
        key = digest_of(entries)
        if key not in self._bodies:
            self._bodies[key] = Bodies.of(entries)
        return self._bodies[key]

    def _of_matrix(self, shape: str, body: Mapping[str, Any]) -> Measurement:
        domain = self._domains.name_of(body["domain"], shape)
        measurement = PLAIN | {"m": body["m"], "protocol": CONTINUUM, "domain": domain}
        if "currents" in body:
            currents, description = body["currents"]
            with located(shape), located("currents"):
                measurement["currents"] = self._currents.label_of_file(currents, description, measurement)
        return measurement

    def _on_rig(self, name: str) -> Measurement:
        with located("setup"):
            bodies = self._bodies_of({"rig": self._rigs.by_name[name]})
        is_unit_disk = bodies.assumed.is_unit_disk and bodies.assumed.domain.radius == 1
        return PLAIN | {
            "m": len(bodies.setup.electrodes),
            "protocol": BY_SETUP,
            "domain": UNIT_DOMAINS[2] if is_unit_disk else name,
            "setup": name,
        }
