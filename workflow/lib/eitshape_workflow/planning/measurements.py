"""The ways in which a grid's scenes are measured: by currents on a domain, or by a rig under a condition."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from typing import Any

from eitshape import lab
from eitshape.common.errors import InputError, choice, located, simplified
from eitshape.common.limits import USUAL_CURRENTS, check_currents
from eitshape.common.own import label_of
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.io.descriptions.currents import PARAMETERS, check_named_currents, is_file_name
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape.io.values import as_list
from eitshape_workflow.axes import MEASUREMENT, USUAL
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.calls import each_call, parameter_lists
from eitshape_workflow.planning.domains import Domains, checked_names
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.rows import BY_SETUP, CONTINUUM, DRAWN, EVEN, IDEAL, MEASURED, NO_SETUP, SAME, Row
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.scenes import currents_digest

RESERVED_SETUPS = (CONTINUUM, EVEN, NO_SETUP, *UNIT_DOMAINS.values())  # the tables have these for other rows
PLAIN = {name: USUAL[name] for name in MEASUREMENT if name in USUAL}

Measurement = dict[str, Any]  # a value for each of the columns `MEASUREMENT`


class Measurements:
    """Reads the axes of a measurement, and keeps what each of their labels stands for."""

    def __init__(self, config: Mapping[str, Any], functions: Functions, domains: Domains) -> None:
        self._functions, self._domains = functions, domains
        self._currents: dict[str, dict[str, Any]] = {}
        self._drives: dict[str, Any] = {}
        self._conditions: dict[str, Any] = {}
        self._rigs: dict[str, dict[str, Any]] = {}
        self._bodies: dict[str, Bodies] = {}
        self._digests: dict[str, str] = {}
        with located("setups"):
            for name, description in checked_names(config.get("setups", {}), []).items():
                with located(name):
                    if name.casefold() in RESERVED_SETUPS:
                        raise InputError("the tables have this name for other rows; choose another")
                    self._rigs[name] = {"setup": description}
                    self._bodies_of({"rig": self._rigs[name]})
        self._described = set(self._rigs)

    def of_grid(self, grid: Mapping[str, Any], dimension: int) -> list[Measurement]:
        """Lists how a grid measures its simulated shapes."""
        setups = self._setup_names(grid.get("setup", []))
        has_rigs = "electrodes" in grid or bool(set(setups) - {CONTINUUM})
        wants_matrix = not has_rigs or "currents" in grid or CONTINUUM in setups
        counts = grid.get("m", [USUAL_CURRENTS[dimension]] if wants_matrix else [])
        if dimension == 3 and "electrodes" in grid:
            raise InputError("shapes in 3D go with `m` or a `setup`, and not with `electrodes`")
        if "domain" in grid and not counts and "electrodes" not in grid:
            raise InputError("domain: a setup has its own; for V on this domain beside it, add `m`")
        if "condition" in grid and not has_rigs:
            raise InputError("condition: these are a rig's errors; add `electrodes` or a `setup`")
        currents, drives = self.currents_of(grid), self._drive_labels(grid["protocol"])
        conditions = self.conditions_of(grid)
        listed: list[Measurement] = []
        for domain in self._domains.resolve(grid.get("domain"), dimension):
            on_domain = PLAIN | {"domain": domain}
            for m, label in product(counts, currents):
                listed.append(on_domain | {"m": m, "protocol": CONTINUUM, "currents": label})
            for m, drive, condition in product(grid.get("electrodes", []), drives, conditions):
                listed.append(on_domain | {"m": m, "protocol": drive, "condition": condition})
        for name, condition in product((name for name in setups if name != CONTINUUM), conditions):
            listed.append(self._on_rig(name) | {"condition": condition})
        true_domains = self._domains.resolve_true(grid.get("true_domain"), dimension)
        listed = [way | {"true_domain": name} for way, name in product(listed, true_domains)]
        for way in listed:
            self.check(way, dimension)
        return listed

    def of_recorded(self, shape: str, scene: Any) -> Measurement:
        """Returns the measurement of a scene that brings its own, as the lab lists it."""
        condition = MEASURED if scene.is_measured else DRAWN
        if scene.rig:
            # The scenes of one job share their reading, so a set keeps apart those that it has named apart.
            keeps_name = bool(scene.reading and scene.parameters)
            name = self._name_of_rig(scene.rig_name or shape, scene.rig, keeps_name)
            return self._on_rig(name) | {"condition": condition}
        way = PLAIN | {"m": scene.body["m"], "protocol": CONTINUUM, "condition": condition}
        if (currents := scene.body.get("currents")) is not None:
            way["currents"] = currents if isinstance(currents, str) else shape
            self._currents[way["currents"]] = {"current_set": currents}
        return way | {"domain": self._domains.name_of(scene.body["domain"], shape)}

    def setup_named(self, name: object) -> Any:
        """Returns the description of the config's setup of this name, or else the name."""
        return self._rigs.get(name, {}).get("setup", name) if isinstance(name, str) else name

    def currents_of(self, section: Mapping[str, Any]) -> list[str]:
        """Returns the labels of the `currents` of a grid or of a convergence study."""
        with located("currents"):
            calls = each_call(section.get("currents", [TRIGONOMETRIC]))
            return list(dict.fromkeys(self._add_currents(*call) for call in calls))

    def conditions_of(self, grid: Mapping[str, Any]) -> list[str]:
        """Returns the labels of a grid's `condition`."""
        with located("condition"):
            labels = [
                label for entry in grid.get("condition", [IDEAL]) for label in self._add_conditions(entry)
            ]
        return list(dict.fromkeys(labels))

    def check(self, way: Row, dimension: int) -> None:
        """Makes a measurement's currents, or its rig, so that a fault shows before any job runs."""
        if way["protocol"] != CONTINUUM:
            own_dimension = self.bodies(way).assumed.domain.dimension
            if own_dimension != dimension:
                raise InputError(
                    f"setup: {way['setup']} is {own_dimension}D, and the shapes are {dimension}D"
                )
            return
        medium, is_trigonometric = self._domains.media[way["domain"]], way["currents"] == TRIGONOMETRIC
        if dimension == 3 and not is_trigonometric:
            raise InputError("currents: other currents are for plane domains; the ball has its own")
        with located("m"):
            check_currents(way["m"], dimension, medium.takes_odd_m or not is_trigonometric)
        self.bodies(way)
        entries = self._currents.get(way["currents"], {})
        described = entries.get("current_set")
        if isinstance(described, Mapping) and "focused" in described:  # to make them takes a factorisation
            with located("currents"):
                check_named_currents(described, medium)
        elif entries:
            self._digest_of_currents(way)

    def bodies(self, way: Row) -> Bodies:
        """Returns the bodies of a measurement, without its currents."""
        return self._bodies_of(self._body_entries(way))

    def for_solver(self, way: Row) -> dict[str, Any]:
        """Returns the entries of a task that a solver with electrodes needs."""
        if way["protocol"] == CONTINUUM:
            return {}
        if way["protocol"] == BY_SETUP:
            return {"rig": self._rigs[way["setup"]]}
        drive = self._drives[way["protocol"]]
        return {"rig": {"count": way["m"], "drive": drive} | self._domains.for_task(way["domain"])}

    def for_simulation(self, way: Row) -> dict[str, Any]:
        """Returns the entries of a task from which `Bodies.of` makes a measurement, and any `errors`."""
        entries = self._body_entries(way)
        if way["protocol"] == CONTINUUM:
            entries |= self._currents.get(way["currents"], {})
            if "user" in entries:  # so that its data rerun if it gives other currents, for whatever cause
                entries["currents_digest"] = self._digest_of_currents(way)
        errors = self.errors_of(way)
        return entries if errors is None else entries | {"errors": errors}

    def errors_of(self, way: Row) -> Any:
        """Returns the description of a measurement's condition, or None for an ideal one."""
        return self._conditions.get(way["condition"])

    def for_currents(self, label: str) -> dict[str, Any]:
        """Returns the entries of a task from which `currents_in` takes these currents."""
        return self._currents.get(label, {})

    def _body_entries(self, way: Row) -> dict[str, Any]:
        entries = self.for_solver(way) or self._domains.for_task(way["domain"])
        if way["domain"] == UNIT_DOMAINS[3]:
            entries["dimension"] = 3
        is_own = way["true_domain"] == way["domain"] and self._is_on_named_domain(way)
        if way["true_domain"] != SAME and not is_own:
            entries |= {
                "true_domain": way["true_domain"],
                "true_body": self._domains.for_task(way["true_domain"]),
            }
        return entries

    def _is_on_named_domain(self, way: Row) -> bool:
        return way["protocol"] != BY_SETUP or way["domain"] == UNIT_DOMAINS[2]

    def _bodies_of(self, entries: Mapping[str, Any]) -> Bodies:
        key = digest_of(entries)
        if key not in self._bodies:
            self._bodies[key] = Bodies.of(entries)
        return self._bodies[key]

    def _digest_of_currents(self, way: Row) -> str:
        entries = self._domains.for_task(way["domain"]) | self._currents[way["currents"]] | {"m": way["m"]}
        key = digest_of(entries)
        if key not in self._digests:
            self._digests[key] = currents_digest(Bodies.of(entries).assumed)
        return self._digests[key]

    def _add_currents(self, name: str, parameters: dict[str, Any]) -> str:
        is_users = name in self._functions.defined or name in self._functions.names and name not in PARAMETERS
        if not is_users and is_file_name(name):
            if parameters:
                raise InputError(f"{name} is a table, and has no parameters")
            self._currents[name] = {"current_set": name}
            return name
        if not is_users:
            name = choice("currents", name, [*PARAMETERS, *self._functions.names])
        label = label_of(name, parameters)
        if is_users or name not in PARAMETERS:
            if name == TRIGONOMETRIC:
                raise InputError(f"the function {name} has the name of our currents; rename it")
            labels = self._functions.labels([{name: {key: [value] for key, value in parameters.items()}}])
            self._currents[label] = {"current_function": label} | self._functions.for_task(labels)
        elif label != TRIGONOMETRIC:
            self._currents[label] = {"current_set": {name: parameters}}
        return label

    def _drive_labels(self, drives: Sequence[Any]) -> list[str]:
        if all(map(_is_pair, drives)):  # one drive, without the list around it
            drives = [drives]
        labels = {_label_of_drive(drive): drive for drive in drives}
        if {CONTINUUM, BY_SETUP} & labels.keys():
            raise InputError(
                "protocol: these are drives for `electrodes`; V goes with `m`, and a rig with `setup`"
            )
        self._drives |= labels
        return list(labels)

    def _add_conditions(self, entry: Any) -> Iterator[str]:
        if not isinstance(entry, Mapping):
            if simplified(str(entry)) == IDEAL:
                yield IDEAL
                return
            name = lab.condition_from(entry).name
            self._conditions[name] = name
            yield name
            return
        for _, sizes in each_call([{"": parameter_lists(entry)}]):
            lab.condition_from(sizes)
            label = ", ".join(f"{key}={value}" for key, value in sizes.items())
            self._conditions[label] = sizes
            yield label

    def _setup_names(self, names: Sequence[str]) -> list[str]:
        """Takes a name that the config does not define for a preset or a file."""
        found = []
        with located("setup"):
            for name in names:
                own = {known.casefold(): known for known in [CONTINUUM, *self._rigs]}.get(name.casefold())
                if own is None and name.isidentifier():
                    name = choice("setup", name, [*self._rigs, CONTINUUM, *lab.preset_names()])
                is_known = own is not None or name in (CONTINUUM, *self._rigs)
                found.append(own or name if is_known else self._name_of_rig(name, {"setup": name}))
        return list(dict.fromkeys(found))

    def _name_of_rig(self, suggestion: str, rig: Mapping[str, Any], keeps_name: bool = False) -> str:
        """Returns the config's name for a rig, unless it `keeps_name`. Else it gets one that is free."""
        for name, known in self._rigs.items():
            if known == rig and (name == suggestion or name in self._described and not keeps_name):
                return name
        names = (suggestion if number == 1 else f"{suggestion} {number}" for number in count(1))
        name = next(
            name for name in names if self._rigs.get(name, rig) == rig and name not in RESERVED_SETUPS
        )
        self._rigs[name] = dict(rig)
        return name

    def _on_rig(self, name: str) -> Measurement:
        with located("setup"):
            bodies = self._bodies_of({"rig": self._rigs[name]})
        is_unit_disk = bodies.assumed.is_unit_disk and bodies.assumed.domain.radius == 1
        domain = UNIT_DOMAINS[2] if is_unit_disk else name
        return PLAIN | {
            "m": len(bodies.setup.electrodes),
            "protocol": BY_SETUP,
            "domain": domain,
            "setup": name,
        }


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(str(item).strip().isdigit() for item in value)


def _label_of_drive(drive: Any) -> str:
    """Writes a drive as the column `protocol` has it, such as: adjacent 1>3 2>7."""
    if isinstance(drive, Mapping):
        return " ".join(map(str, drive.values()))
    if _is_pair(drive):
        return ">".join(map(str, drive))
    if isinstance(drive, list):
        is_weights = not any(isinstance(item, list | Mapping) or str(item)[:1].isalpha() for item in drive)
        return (
            f"[{', '.join(map(str, drive))}]"
            if is_weights
            else " ".join(map(_label_of_drive, as_list(drive)))
        )
    return str(drive).strip().lower()
