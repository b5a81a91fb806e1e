"""The functions that a config may name: those of its Python file, and the rivals."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from eitshape.api.methods import METHODS, RIVALS
from eitshape.common.errors import FunctionError, InputError, choice, simplified, unknown
from eitshape.common.own import refused_names
from eitshape.forward.noise import NOISE_MODELS
from eitshape.inverse.alpha import FIRST_RULES
from eitshape.inverse.penalties import PENALTIES
from eitshape.shapes.scores import READY_METRICS
from eitshape.solving.method import Method
from eitshape_workflow.calls import Call, calls_of, ignores_alpha
from eitshape_workflow.columns import RESERVED
from eitshape_workflow.staleness.names import matching_paths
from eitshape_workflow.user_code import defined_names, function_names, load_function, stub_of

# A user's function hides a later method of ours that has its name, but none of these.
FIRST_METHODS = ("direct", "bounded", "refined", "iterative", "unsquared")


class Functions:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.file = config.get("python")
        self.defined = defined_names(self.file) if self.file else set()
        hidden = {*NOISE_MODELS, *FIRST_RULES, *PENALTIES, *METHODS} - self.defined
        self.names = [name for name in function_names(self.file) if name not in hidden] if self.file else []
        self.missing_files = [name for name in config.get("depends", []) if not matching_paths(name)]
        self._calls: dict[Any, Call] = {}

    def labels(self, entries: Iterable[Any]) -> list[Any]:
        """The labels of an axis of the config, once its parameters are checked."""
        calls = calls_of(entries)
        for name, given in calls.values():
            self._check(name, given)
        self._calls |= calls
        return list(calls)

    def name_in(self, label: Any) -> Any:
        return self._calls.get(label, (label,))[0]

    def is_users(self, label: Any) -> bool:
        return self.name_in(label) in self.names

    def our_method(self, label: str) -> Method | None:
        """Returns the method of ours that a label of the axis `method` calls, or None for a user's."""
        name = self.name_in(label)
        return None if self.is_users(label) and name not in FIRST_METHODS else METHODS[name]

    def ignores_alpha(self, label: Any) -> bool:
        name, given = self._calls.get(label, (label, {}))
        if name in FIRST_METHODS:
            return False
        function = self._function_or_stub(name)
        return function is not None and ignores_alpha(partial(function, **given))

    def for_task(self, labels: Iterable[Any]) -> dict[str, Any]:
        """What `user_code.functions_in` needs to call these."""
        labels = [label for label in labels if label not in FIRST_METHODS]
        task: dict[str, Any] = {}
        if names := [self.name_in(label) for label in labels if self.is_users(label)]:
            task["user"] = {"file": self.file, "names": names}
        if calls := {label: self._calls[label] for label in labels if label != self.name_in(label)}:
            task["calls"] = calls
        return task

    def for_metrics(self, names: Sequence[str], ready: Sequence[str] = READY_METRICS) -> dict[str, Any]:
        """Returns what a job needs to compute these metrics. A user's function hides a `ready` one."""
        if not self.names and not {*map(simplified, names)} <= {*map(simplified, ready)}:
            others = f", or among {', '.join(ready)}" if ready else ""
            raise InputError(
                f"these are functions of your own{others}; name their file with `python: mine.py`"
            )
        own = {simplified(name) for name in self.names}
        known = [*self.names, *(name for name in ready if simplified(name) not in own)]
        found = list(dict.fromkeys(choice("function", name, known) for name in names))
        if taken := RESERVED.intersection(found):
            raise InputError(f"{min(taken)} is already a column of the tables; rename the function")
        return self.for_task(found) | {"metrics": found} if found else {}

    def _check(self, name: Any, given: Mapping[str, Any]) -> None:
        if not given:
            return
        function = self._function_or_stub(name)
        if function is None or name in FIRST_METHODS:
            raise InputError(f"{name} takes no parameters here; `alpha` and `length` are keys of the grid")
        if refused := refused_names(function, given):
            known = [key for key in inspect.signature(function).parameters if key not in ("data", "solver")]
            raise unknown(f"parameter of {name}", refused[0], known)

    def _function_or_stub(self, name: Any) -> Callable[..., Any] | None:
        """Returns the function, or just its signature if its file loads what a rule has yet to make."""
        if name not in self.names:
            return RIVALS.get(name)
        if self.missing_files and name in self.defined:
            with suppress(FunctionError):
                return load_function(str(self.file), name)
            return stub_of(str(self.file), name)
        return load_function(str(self.file), name)
