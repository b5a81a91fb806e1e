"""The setups, drives and conditions that a config names, by their labels in the tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from eitshape import lab
from eitshape.common.errors import InputError, choice, located, simplified
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.calls import each_call, parameter_lists
from eitshape_workflow.planning.domains import Domains
from eitshape_workflow.planning.names import checked_names, numbered
from eitshape_workflow.rows import BY_SETUP, CONTINUUM, EVEN, IDEAL, NO_SETUP, Row

RESERVED_SETUPS = (CONTINUUM, EVEN, NO_SETUP, *UNIT_DOMAINS.values())  # the tables have these for other rows

Rig = dict[str, Any]  # as `lab.setup_of` takes it


class Rigs:
    """Keeps what each label of the axes `setup`, `protocol` and `condition` stands for."""

    def __init__(self, config: Mapping[str, Any], domains: Domains) -> None:
        self._domains = domains
        self._drives: dict[str, Any] = {}
        self._conditions: dict[str, Any] = {}
        self.by_name: dict[str, Rig] = {}
        with located("setups"):
            for name, description in checked_names(config.get("setups", {}), []).items():
                with located(name):
                    if name.casefold() in RESERVED_SETUPS:
                        raise InputError("the tables have this name for other rows; choose another")
                    lab.load_setup(description)
                self.by_name[name] = {"setup": description}
        self._of_config = dict(self.by_name)

    def setup_named(self, name: object) -> Any:
        """Returns the description of the config's setup of this name, or else the name."""
        is_named = isinstance(name, str) and name in self._of_config
        return self._of_config[str(name)]["setup"] if is_named else name

    def setups_of(self, grid: Mapping[str, Any]) -> list[str]:
        """Returns the labels of a grid's `setup`."""
        with located("setup"):
            return list(dict.fromkeys(map(self._add_setup, grid.get("setup", []))))

    def drives_of(self, grid: Mapping[str, Any]) -> list[str]:
        """Returns the labels of a grid's `protocol`."""
        drives = grid["protocol"]
        if all(map(_is_pair, drives)):  # one drive, without the list around it
            drives = [drives]
        labels = {_label_of_drive(drive): drive for drive in drives}
        if {CONTINUUM, BY_SETUP} & labels.keys():
            raise InputError(
                "protocol: these are drives for `electrodes`; V goes with `m`, and a rig with `setup`"
            )
        self._drives |= labels
        return list(labels)

    def conditions_of(self, grid: Mapping[str, Any]) -> list[str]:
        """Returns the labels of a grid's `condition`."""
        with located("condition"):
            entries = grid.get("condition", [IDEAL])
            return list(dict.fromkeys(label for entry in entries for label in self._add_conditions(entry)))

    def label_of(self, rig: Mapping[str, Any], suggestion: str) -> str:
        """Returns the name that the config gives a rig, if it does, and else adds it."""
        names = [name for name, known in self._of_config.items() if known == rig]
        return names[0] if names else self.add(rig, suggestion)

    def add(self, rig: Mapping[str, Any], suggestion: str) -> str:
        """Adds a rig under the suggested name, or with a number if that is taken, and returns the name."""
        free = (name for name in numbered(suggestion) if name not in RESERVED_SETUPS)
        name = next(name for name in free if self.by_name.get(name, rig) == rig)
        self.by_name[name] = dict(rig)
        return name

    def for_task(self, measurement: Row) -> dict[str, Any]:
        """Returns the entries of a task that a solver with electrodes needs. They are empty for V."""
        if measurement["protocol"] == CONTINUUM:
            return {}
        if measurement["protocol"] == BY_SETUP:
            return {"rig": self.by_name[measurement["setup"]]}
        even = {"count": measurement["m"], "drive": self._drives[measurement["protocol"]]}
        return {"rig": even | self._domains.for_task(measurement["domain"])}

    def errors_of(self, measurement: Row) -> Any:
        """Returns the description of a measurement's condition, or None for an ideal one."""
        return self._conditions.get(measurement["condition"])

    def _add_setup(self, name: str) -> str:
        """Returns the label of one of the config's setups, of a preset, or of a file."""
        known = [CONTINUUM, *self.by_name]
        spellings = {label.casefold(): label for label in known}
        if name.casefold() in spellings:
            return spellings[name.casefold()]
        if name.isidentifier():
            name = choice("setup", name, [*known, *lab.preset_names()])
        return name if name in known else self.label_of({"setup": name}, name)

    def _add_conditions(self, entry: Any) -> Iterator[str]:
        if isinstance(entry, Mapping):
            for _, sizes in each_call([{"": parameter_lists(entry)}]):
                lab.condition_from(sizes)
                label = ", ".join(f"{key}={value}" for key, value in sizes.items())
                self._conditions[label] = sizes
                yield label
        elif simplified(str(entry)) == IDEAL:
            yield IDEAL
        else:
            name = lab.condition_from(entry).name
            self._conditions[name] = name
            yield name


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(str(item).strip().isdigit() for item in value)


def _is_number(value: Any) -> bool:
    return not isinstance(value, list | Mapping) and not str(value)[:1].isalpha()


def _label_of_drive(drive: Any) -> str:
    """Writes a drive as the column `protocol` has it, such as: adjacent 1>3 2>7."""
    if isinstance(drive, Mapping):
        return " ".join(map(str, drive.values()))
    if _is_pair(drive):
        return ">".join(map(str, drive))
    if not isinstance(drive, list):
        return str(drive).strip().lower()
    if all(map(_is_number, drive)):  # a weight for each electrode
        return f"[{', '.join(map(str, drive))}]"
    return " ".join(map(_label_of_drive, drive))
