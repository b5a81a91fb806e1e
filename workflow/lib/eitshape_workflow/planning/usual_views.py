"""The curves and heat maps that a sweep gets without asking, as entries like those of `figures`."""

from collections.abc import Mapping
from math import prod
from numbers import Real
from typing import Any

from eitshape_workflow.axes import JOB, NOISE
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.planning.plan import Plan

MOST_METHODS_WITH_ALPHA = 12  # curves in one panel; beyond that, each α has panels of its own

Entry = dict[str, Any]


def heat_map(score: str) -> Entry:
    return _with_panels({"value": score, "x": "alpha", "y": "noise"})


def error_curves(axis: str) -> Entry:
    entry = {"value": "l2_error", "x": axis, "curves": ["m" if axis == "noise" else "noise"]}
    return _with_panels(entry | {"at_best_alpha": axis != "alpha"})


def score_curves(score: str, config: Mapping[str, Any]) -> Entry:
    """Returns a curve for each method and α, along the first of the noise, m and h that varies."""
    grid, is_tuned = config.get("grid") or {}, bool(config.get("compare", {}).get("tune"))
    counts = {axis: len(calls_of(grid.get(axis, []))) for axis in ("noise", "h", "method", "alpha")}
    counts["m"] = len({*grid.get("m", []), *grid.get("electrodes", [])})
    if is_tuned:
        counts |= {"method": len(set(map(family_of, calls_of(grid["method"])))), "alpha": 1}
    x = next((axis for axis in ("noise", "m", "h") if counts[axis] > 1), "noise")
    if counts["method"] > 1 and counts["method"] * counts["alpha"] > MOST_METHODS_WITH_ALPHA:
        return _with_panels({"value": score, "x": x, "curves": ["method"]}, "alpha")
    return _with_panels({"value": score, "x": x, "curves": ["method", "alpha"]})


def parameter_curves(plan: Plan) -> dict[str, Entry]:
    """Returns, for each parameter of the grid's families, how often the objects are right along it."""
    score = "right" if plan.config.get("grid", {}).get("objects", True) else "dice_half_peak"
    entries: dict[str, Entry] = {}
    for family, name in swept_parameters(plan):
        entry = {"value": score, "x": name, "curves": ["noise"], "where": {"shape": []}}
        entries.setdefault(name, _with_panels(entry, "alpha"))["where"]["shape"].append(family)
    return entries


def _with_panels(entry: Entry, *further: str) -> Entry:
    """Gives a panel to each value of every other setting, so that only a family's members are averaged."""
    used = [entry["x"], entry.get("y"), *entry.get("curves", [])]
    return entry | {"panels": [axis for axis in [*JOB, *NOISE, *further] if axis not in used]}


def swept_parameters(plan: Plan) -> list[tuple[str, str]]:
    """Lists each family with each of its parameters that takes several numbers.

    A family that lacks some combinations is left out, since a curve would mix the effects of its parameters.
    """
    families: dict[str, list[Mapping[str, Any]]] = {}
    is_tested = plan.rows.in_grid & (plan.rows.stage != "tune")
    for member in (plan.members[place] for place in sorted(plan.rows.member[is_tested].unique())):
        families.setdefault(member.shape, []).append(member.parameters)
    swept = []
    for family, members in families.items():
        names = dict.fromkeys(name for member in members for name in member)
        values = {name: [member.get(name) for member in members] for name in names}
        counts = {name: len(set(map(str, listed))) for name, listed in values.items()}
        if prod(counts.values()) == len(members):
            are_numbers = (name for name in names if all(isinstance(value, Real) for value in values[name]))
            swept += [(family, name) for name in are_numbers if counts[name] > 1]
    return swept
