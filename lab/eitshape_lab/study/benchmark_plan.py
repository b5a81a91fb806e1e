"""The parts of the benchmark, each of which is one job."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape_lab.benchmark.archives import ktc_files
from eitshape_lab.benchmark.contest import TUNING_SCENES

SCENES_A_JOB, RIGS_A_JOB = 7, 20
JUDGED_SUITES = ("measured", "kinds", "rigs")
JUDGED = ("direct", "one_step", "bounded", "refined")  # the methods that give verdicts


def benchmark_parts(settings: Mapping[str, Any] | None) -> dict[str, dict[str, Any]]:
    if settings is None:
        return {}
    parts: dict[str, dict[str, Any]] = {}
    with located("benchmark"):
        if "pyeit" in settings["methods"] and find_spec("pyeit") is None:
            raise InputError("methods: pyeit is not installed; install it, or take it off the list")
        if "ktc2023" in settings:
            with located("ktc2023"):
                for level in sorted(ktc_files(Path(settings["ktc2023"]))):
                    parts[f"ktc2023-{level}"] = {"suite": "ktc2023", "level": level}
        if "kit4" in settings:
            if not (Path(settings["kit4"]) / "datamat_1_0.mat").is_file():
                raise InputError(f"kit4: {settings['kit4']} holds no datamat_1_0.mat")
            parts["kit4"] = {"suite": "kit4"}
        for first in range(0, settings["scenes"], SCENES_A_JOB):
            seeds = list(range(first, min(first + SCENES_A_JOB, settings["scenes"])))
            parts[f"scenes-{first}"] = {
                "suite": "tuning" if first < TUNING_SCENES else "held_out",
                "seeds": seeds,
            }
        if not parts and not any(map(settings.get, JUDGED_SUITES)):
            raise InputError("give `measured`, `ktc2023`, `kit4`, `scenes`, `kinds` or `rigs`")
    return {
        name: part | {"folder": settings.get(part["suite"]), "methods": settings["methods"]}
        for name, part in parts.items()
    }


def rig_parts(settings: Mapping[str, Any] | None) -> dict[str, dict[str, Any]]:
    """The suites on which verdicts are judged."""
    if not settings or not any(map(settings.get, JUDGED_SUITES)):
        return {}
    methods = [method for method in settings["methods"] if method in JUDGED]
    if not methods:
        raise InputError(f"benchmark: verdicts need one of the methods {', '.join(JUDGED)}")
    seeds = list(range(settings.get("rigs", 0)))
    parts: dict[str, dict[str, Any]] = {
        f"rigs-{first}": {"suite": "rigs", "seeds": seeds[first : first + RIGS_A_JOB]}
        for first in seeds[::RIGS_A_JOB]
    }
    parts |= {
        f"kinds-{seed}": {"suite": "kinds", "seeds": [seed]} for seed in range(settings.get("kinds", 0))
    }
    if folder := settings.get("measured"):
        if not Path(folder, "hard").is_dir():
            raise InputError(f"benchmark: measured: {folder} has no folder hard/; name that of all the sets")
        parts["measured"] = {"suite": "measured", "folder": folder}
    return {name: part | {"methods": methods} for name, part in parts.items()}
