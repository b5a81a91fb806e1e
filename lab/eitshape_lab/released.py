"""The lab's names that study folders from the first release import. See `eitshape.released`."""

from importlib import import_module
from typing import Any

_EXPORTS = {
    "benchmark.archives": ["kit4_cases", "ktc_cases", "ktc_files"],
    "benchmark.contest": ["TUNING_SCENES", "simulated_cases", "compare"],
    "benchmark.gallery": ["gallery"],
    "benchmark.tables": ["scores_table"],
    "electrodes.arcs": ["electrode_mesh"],
    "electrodes.layouts": ["simulate_frames"],
    "electrodes.setup": ["Setup"],
    "setups.loading": ["load_setup", "setup_file"],
    "tank.discretisation": ["TANK_H", "check_tank_size"],
    "tank.problem": ["TANK_LENGTH", "TANK_PENALTY"],
}


def released_name(name: str) -> Any:
    [module] = (module for module, names in _EXPORTS.items() if name in names)
    return getattr(import_module(f"eitshape_lab.{module}"), name)
