"""The one module that knows of `eitshape_lab`: electrodes, devices, recordings and mesh files.

Each name below is imported on first use, so the paper's problem loads none of the lab and runs without it.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError

PACKAGE = "eitshape_lab"
MISSING = (
    "electrodes, recordings and mesh files need the lab, and this copy of eitshape has none. "
    "Restore the folder lab/, or install eitshape again"
)
CONFIG_KEYS = ("measurements", "benchmark")
TASK_KINDS = ("measurement",)
# The keys of a shape that brings its own data.
RECORDED_KEYS = ("data", "ktc2023", "kit4", "measured", "scenes", "rigs", "kinds", "unusual")

_EXPORTS = {
    # For the API and the command.
    "setups.loading": ["load_setup", "preset_names"],
    "devices.frames": ["read_frames"],
    "devices.formats": ["preset_for"],
    "electrodes.outlines": ["restored_outlines"],
    "electrodes.layouts": ["simulate_frames"],
    "meshes.domains": ["read_plane_domain"],
    "tank.problem": ["problem_for_setup"],
    "recordings.inputs": ["voltage_inputs"],
    "recordings.ventilation": ["write_ventilation"],
    "recordings.spectrum": ["write_spectrum"],
    "commands": ["inspect_command", "write_simulated"],
    # For the workflow.
    "study.plan": ["plan_tasks"],
    "study.rigs": [
        *("setup_of", "in_true_body", "usual_solver", "check_sweep"),
        *("sweep_data", "sweep_mesh", "sweep_problem"),
    ],
    "study.benchmark_plan": ["benchmark_presets"],
    "benchmark.sets": ["listed_scenes"],
    "benchmark.conditions": ["condition_from", "check_simulated", "reduced_errors"],
    "benchmark.baselines": ["baseline_method"],
    "benchmark.details": ["error_details"],
    "released": ["released_name"],
}
HOMES = {name: f"{PACKAGE}.{module}" for module, names in _EXPORTS.items() for name in names}


def folder() -> Path | None:
    """Where the lab is installed, found without importing it."""
    spec = find_spec(PACKAGE)
    return Path(spec.origin).parent if spec and spec.origin else None


def require() -> None:
    if folder() is None:
        raise InputError(MISSING)


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'eitshape.lab' has no attribute {name!r}")
    require()
    return getattr(import_module(HOMES[name]), name)
