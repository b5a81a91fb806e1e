"""The functions that a config may name: those of its Python file, and the rivals."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from eitshape.errors import InputError, unknown
from eitshape.inverse.alpha import RULES
from eitshape.inverse.penalties import PENALTIES
from eitshape.rivals import RIVALS
from eitshape.shapes.methods import METHODS
from eitshape.study.calls import RELEASED_METHODS, Call, calls_of
from eitshape.study.user_code import defined_names, function_digests, own_function


class Functions:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.file = config.get("python")
        self.defined = defined_names(self.file) if self.file else set()
        hidden = {*RULES, *PENALTIES, *METHODS, *RIVALS} - self.defined
        digests = function_digests(self.file) if self.file else {}
        self.digests = {name: digest for name, digest in digests.items() if name not in hidden}
        self._calls: dict[Any, Call] = {}

    def labels(self, entries: Iterable[Any]) -> list[Any]:
        """Of an axis of the config, with its parameters checked."""
        calls = calls_of(entries)
        for name, given in calls.values():
            self._check(name, given)
        self._calls |= calls
        return list(calls)

    def name_in(self, label: Any) -> Any:
        return self._calls.get(label, (label,))[0]

    def is_own(self, label: Any) -> bool:
        return self.name_in(label) in self.digests

    def for_task(self, labels: Iterable[Any]) -> dict[str, Any]:
        """What a task needs to call these, and to notice an edit."""
        labels = [label for label in labels if label not in RELEASED_METHODS]
        digests = {name: self.digests[name] for name in map(self.name_in, labels) if name in self.digests}
        calls = {label: self._calls[label] for label in labels if label != self.name_in(label)}
        own = {"own": {"file": self.file, "digests": digests}} if digests else {}
        return own | ({"calls": calls} if calls else {})

    def _check(self, name: Any, given: Mapping[str, Any]) -> None:
        if not given:
            return
        function = own_function(str(self.file), name) if name in self.digests else RIVALS.get(name)
        if function is None or name in RELEASED_METHODS:
            raise InputError(f"{name} takes no parameters here; `alpha` and `length` are keys of the grid")
        parameters = inspect.signature(function).parameters
        if not any(item.kind is item.VAR_KEYWORD for item in parameters.values()):
            for key in sorted(given.keys() - parameters.keys()):
                raise unknown(
                    f"parameter of {name}",
                    key,
                    [item for item in parameters if item not in ("data", "solver")],
                )
