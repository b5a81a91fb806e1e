"""Checks the config's `figures`, `tables` and `numbers` against the plan, before any job runs."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from eitshape.common.errors import InputError, choice, located, unknown
from eitshape.io.values import as_list, number
from eitshape.shapes.outcome import DOUBTFUL, RELIABLE, UNCHECKED, UNUSABLE
from eitshape.shapes.scores import SEARCH_SCORES
from eitshape_workflow.calls import alpha_setting, family_of, shape_parameter_lists
from eitshape_workflow.columns import FAILED, PARAMETER
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.views.levels import level_of, number_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import MACRO_ENDS, View

KINDS = ("figures", "tables", "numbers")
VERDICTS = (RELIABLE, DOUBTFUL, UNUSABLE, UNCHECKED, FAILED)
NEED_THE_SEARCH = (*SEARCH_SCORES, "objects_half_peak", "holes_half_peak")

Views = dict[str, dict[str, Any]]  # by their names, as plain values


def views_of(plan: Plan) -> dict[str, Views]:
    """Returns the checked entries of each of the `KINDS`."""
    views: dict[str, Views] = {kind: {} for kind in KINDS}
    if not any(plan.config.get(kind) for kind in KINDS):
        return views
    if not plan.jobs:
        raise InputError("`figures`, `tables` and `numbers` show the rows of a `grid`, and there is none")
    checker = _Checker(plan)
    for kind in KINDS:
        entries = plan.config.get(kind, {})
        with located(kind):
            check_names = _check_macro_names if kind == "numbers" else _check_file_names
            check_names(list(entries))
            for name, entry in entries.items():
                with located(name):
                    if kind == "figures":
                        _check_form_of_figure(entry)
                    views[kind][name] = asdict(checker.view_of(entry))
    return views


def _check_file_names(names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if not re.fullmatch(r"\w[\w-]{0,63}", name):
            raise InputError(f"{name[:70]!r} is the name of a file; use up to 64 letters, digits, _ and -")
        if seen.setdefault(name.casefold(), name) != name:
            raise InputError(f"{seen[name.casefold()]} and {name} are one file on some systems; rename one")


def _check_macro_names(names: list[str]) -> None:
    for name in names:
        if not re.fullmatch(r"(?!end)[A-Za-z]+", name):
            raise InputError(
                f"{name[:70]!r} is the name of a LaTeX macro, such as smallDice: "
                "it has only the letters a to z and A to Z, and does not begin with `end`"
            )
        if taken := [name + end for end in MACRO_ENDS[1:] if name + end in names]:
            raise InputError(f"{taken[0]} is also the macro for an end of the interval of {name}; rename one")


def _check_form_of_figure(entry: Mapping[str, Any]) -> None:
    if "worst" in entry:
        if axes := [key for key in ("x", "y", "curves", "panels") if key in entry]:
            raise InputError(
                f"`worst` gives a gallery, which has no `{axes[0]}`; choose its rows with `where`"
            )
    elif "x" not in entry:
        raise InputError("give an `x` for curves, `x` and `y` for a heat map, or `worst` for a gallery")
    elif "y" in entry and "curves" in entry:
        raise InputError("`y` gives a heat map, which has no `curves`; use `panels`")
    elif "better" in entry:
        raise InputError("`better` goes with `worst`")


class _Checker:
    """Knows the axes of the planned rows, and the names of the scores that they will have."""

    def __init__(self, plan: Plan) -> None:
        rows = plan.rows
        columns = {"alpha_setting": rows.alpha.map(alpha_setting), "alpha": float("nan")}
        columns["split"] = rows.stage.where(rows.stage == "tune", "test")
        for name in dict.fromkeys(name for member in plan.members for name in member.parameters):
            levels = {
                place: level_of(member.parameters[name])
                for place, member in enumerate(plan.members)
                if name in member.parameters
            }
            columns[PARAMETER + name] = rows.member.map(levels)
        task = {"grid": plan.config.get("grid"), "comparison": plan.comparison, "metrics": plan.metrics}
        planned = rows.assign(**columns).drop(columns="objects")
        self._sweep = Sweep.of(planned, task).where({})
        self._axes = [name for name in self._sweep.axes if self._sweep.axes[name].notna().any()]
        self._is_searched = plan.config.get("grid", {}).get("objects", True)
        self._metrics = plan.metrics.get("metrics", [])

    def view_of(self, entry: Mapping[str, Any]) -> View:
        def axes(names: list[str]) -> list[str]:
            return list(map(self._axis, names))

        readers: dict[str, Callable[[Any], Any]] = {"value": self._score, "where": self._conditions}
        readers |= dict.fromkeys(("x", "y", "columns"), self._axis)
        readers |= dict.fromkeys(("curves", "panels", "rows"), axes)
        values = {}
        for key, given in entry.items():
            with located(key):
                values[key] = readers[key](given) if key in readers else given
        view = View(**values)
        self._check_rows(view)
        return view

    def _check_rows(self, view: View) -> None:
        """Refuses a view that no planned row can show in."""
        if repeated := [name for name in view.keys if view.keys.count(name) > 1]:
            raise InputError(f"{repeated[0]} is named twice; give each axis one role")
        rows = self._sweep.where({name: wanted for name, wanted in view.where.items() if name in self._axes})
        if not len(rows):
            raise InputError("where: no row of the grid meets all of these conditions")
        keys = [name for name in view.keys if name in self._axes]
        if not rows.axes[keys].notna().all(axis="columns").any():
            lacked = [name for name in keys if rows.axes[name].isna().any()]
            among = " that meets `where`" if view.where else ""
            raise InputError(f"no row{among} has {' and '.join(lacked)}")

    def _score(self, given: object) -> str:
        return self._computed(choice("score", given, self._sweep.scales))

    def _axis(self, given: object) -> str:
        known = dict.fromkeys([*self._axes, "verdict", *self._sweep.scales])
        name = choice("axis or score", given, known)
        return name if name in self._axes else self._computed(name)

    def _computed(self, score: str) -> str:
        if score in NEED_THE_SEARCH and score not in self._metrics and not self._is_searched:
            raise InputError(
                f"{score} needs the search for objects, and the grid has `objects: false`. "
                "dice_half_peak needs none"
            )
        return score

    def _conditions(self, given: Mapping[str, Any]) -> dict[str, Any]:
        conditions: dict[str, Any] = {}
        for key, wanted in given.items():
            name = self._axis(key)
            with located(name):
                if name in conditions:
                    raise InputError("it has two conditions; keep one")
                if wanted is None or wanted in ([], {}):
                    raise InputError("give a value, a list of values, or a range such as {min: 0, max: 1}")
                read = self._range if isinstance(wanted, Mapping) else self._levels
                conditions[name] = read(name, wanted)
        return conditions

    def _range(self, name: str, given: Mapping[str, Any]) -> dict[str, float]:
        if name == "verdict" or name in self._axes and self._sweep.numbers(name).isna().all():
            raise InputError("its values are no numbers, so list those that you want")
        ends = {choice("key", end, ["min", "max"]): number(value) for end, value in given.items()}
        if len(ends) == 2 and ends["min"] > ends["max"]:
            raise InputError("min is above max")
        return ends

    def _levels(self, name: str, given: Any) -> list[str]:
        if name == "verdict":
            return [choice("verdict", value, VERDICTS) for value in as_list(given)]
        if name not in self._axes:
            return [level_of(number(value)) for value in as_list(given)]
        known = list(self._sweep.axes[name].cat.remove_unused_categories().cat.categories)
        # One list, such as a centre, may stand for itself.
        values = [given] if level_of(_typed(given)) in known else as_list(given)
        found = map(partial(_levels_named, name, known), values)
        return list(dict.fromkeys(level for levels in found for level in levels))


def _levels_named(axis: str, known: list[str], value: Any) -> list[str]:
    """Returns the level that a value spells. A name that is no call stands for all of its calls."""
    for level in (str(value), level_of(_typed(value))):
        if level in known:
            return [level]
    if axis in ("method", "currents"):
        with suppress(InputError):
            family = choice(axis, value, map(family_of, known))
            return [level for level in known if family_of(level) == family]
    with suppress(InputError):
        return [choice("value", value, [level for level in known if number_of(level) is None])]
    raise unknown("value", value, known)


def _typed(value: Any) -> Any:
    """Reads a value as the grid reads a shape's parameter, so that 1% is 0.01."""
    return shape_parameter_lists({"value": [value]})["value"][0]
