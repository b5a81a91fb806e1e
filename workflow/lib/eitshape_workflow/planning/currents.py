"""The sets of currents that a config names, by their labels in the tables."""

from collections.abc import Mapping
from typing import Any

from eitshape.common.errors import InputError, choice, located
from eitshape.common.own import label_of
from eitshape.geometry.currents import TRIGONOMETRIC, Currents
from eitshape.io.descriptions.currents import PARAMETERS, check_named_currents, is_file_name, parse_call
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.calls import each_call, family_of, parameter_lists
from eitshape_workflow.planning.domains import Domains
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.planning.names import checked_names, numbered
from eitshape_workflow.rows import Row
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.scenes import currents_digest


class CurrentSets:
    """Keeps what each label of the axis `currents` stands for."""

    def __init__(self, functions: Functions, domains: Domains) -> None:
        self._functions, self._domains = functions, domains
        self._entries: dict[str, dict[str, Any]] = {TRIGONOMETRIC: {}}
        self._made: dict[str, Bodies] = {}

    def labels_of(self, section: Mapping[str, Any]) -> list[str]:
        """Returns the labels of the `currents` of a grid or of a convergence study."""
        with located("currents"):
            entries = map(_as_call, section.get("currents", [TRIGONOMETRIC]))
            return list(dict.fromkeys(self._add(*call) for call in each_call(entries)))

    def label_of_file(self, currents: Currents, description: Any, measurement: Row) -> str:
        """Returns the label of a measured V's currents. All rows with the same currents share one."""
        [name] = checked_names({currents.name: currents}, [])
        if not is_file_name(name) and family_of(name) in PARAMETERS:
            self._entries.setdefault(name, {"current_set": name})
        label = next(
            label
            for label in numbered(name)
            if label not in self._entries or self._stands_for(label, currents, measurement)
        )
        self._entries.setdefault(label, {"current_set": description})
        return label

    def for_task(self, label: str) -> dict[str, Any]:
        """Returns the entries of a task from which `currents_in` takes these currents."""
        return self._entries[label]

    def for_simulation(self, measurement: Row) -> dict[str, Any]:
        """Returns those entries with a digest of a user's currents, so that any change in them reruns."""
        entries = self.for_task(measurement["currents"])
        if "user" not in entries:
            return entries
        return entries | {"currents_digest": currents_digest(self._bodies_of(measurement).assumed)}

    def check(self, measurement: Row) -> None:
        """Makes a measurement's currents, so that a fault shows before any job runs."""
        entries = self.for_task(measurement["currents"])
        described = entries.get("current_set")
        if isinstance(described, Mapping) and "focused" in described:  # to make them takes a factorisation
            with located("currents"):
                check_named_currents(described, self._domains.media[measurement["domain"]])
        elif entries:
            self._bodies_of(measurement)

    def _stands_for(self, label: str, currents: Currents, measurement: Row) -> bool:
        try:
            made = self._bodies_of({**measurement, "currents": label}).assumed.currents
        except InputError:  # that set cannot be made for this m or this domain
            return False
        return currents.begins_with(made)

    def _bodies_of(self, measurement: Row) -> Bodies:
        entries = self._domains.for_task(measurement["domain"]) | self.for_task(measurement["currents"])
        entries["m"] = measurement["m"]
        key = digest_of(entries)
        if key not in self._made:
            self._made[key] = Bodies.of(entries)
        return self._made[key]

    def _add(self, name: str, parameters: dict[str, Any]) -> str:
        """Adds a table, a user's function or a set of ours, and returns its label."""
        if name not in self._functions.names and is_file_name(name):
            if parameters:
                raise InputError(f"{name} is a table, and has no parameters")
            self._entries[name] = {"current_set": name}
            return name
        if name not in self._functions.names:
            name = choice("currents", name, [*PARAMETERS, *self._functions.names])
        label = label_of(name, parameters)
        # A function that the user's file defines hides our set of its name. One that it imports does not.
        if name in self._functions.defined or name not in PARAMETERS:
            if name == TRIGONOMETRIC:
                raise InputError(f"the function {name} has the name of our currents; rename it")
            labels = self._functions.labels([{name: {key: [value] for key, value in parameters.items()}}])
            self._entries[label] = {"current_function": label} | self._functions.for_task(labels)
        elif label != TRIGONOMETRIC:
            self._entries[label] = {"current_set": {name: parameters}}
        return label


def _as_call(entry: Any) -> Any:
    """Turns a label of the tables, such as dipoles(width=0.1), into the config's usual form."""
    if not isinstance(entry, str) or is_file_name(entry):
        return entry
    return {name: parameter_lists(given) for name, given in parse_call(entry).items()}
