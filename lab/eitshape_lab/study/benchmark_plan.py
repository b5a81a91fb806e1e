"""The config's `benchmark` as presets of the grid: a ready set for each of its keys, with its methods."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

from eitshape.common.errors import InputError
from eitshape_lab.benchmark.baselines import BASELINES, PAPER_PENALTY

OUTLINED_SETS = ("ktc2023", "kit4", "scenes")  # on which outlines are scored
JUDGED_SETS = ("rigs", "kinds", "unusual", "measured")  # on which verdicts and error ranges are judged


def benchmark_presets(settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Lists each `set` that is asked for, with its `shape`, the grid's `methods`, and any `baselines`.

    A baseline is given by the settings in which its rows differ from those of `direct`.
    """
    methods = [method for method in settings["methods"] if method not in BASELINES]
    baselines = [_settings_of(method) for method in settings["methods"] if method in BASELINES]
    names = [name for name in (*OUTLINED_SETS, *JUDGED_SETS) if settings.get(name)]
    _check(names, settings["methods"])
    return [
        {"set": name, "shape": {name: settings[name]}, "methods": methods}
        | {"baselines": baselines if name in OUTLINED_SETS else [], "is_judged": name in JUDGED_SETS}
        for name in names
    ]


def _settings_of(baseline: str) -> dict[str, Any]:
    if baseline == "paper":
        return {"method": baseline, "penalty": PAPER_PENALTY, "alpha": "paper"}
    return {"method": baseline}


def _check(names: Sequence[str], methods: Sequence[Any]) -> None:
    if "pyeit" in methods and find_spec("pyeit") is None:
        raise InputError("methods: pyeit is not installed; install it, or take it off the list")
    if not names:
        raise InputError("give `measured`, `ktc2023`, `kit4`, `scenes`, `kinds`, `rigs` or `unusual`")
    if set(names) & set(JUDGED_SETS) and all(method in BASELINES for method in methods):
        raise InputError(f"verdicts need a method other than {' and '.join(BASELINES)}, such as direct")
