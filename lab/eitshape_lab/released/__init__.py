"""What only the study folders of earlier releases need of the lab. See `eitshape.released`."""

from importlib import import_module
from typing import Any

_EXPORTS = {
    "benchmark.archives": ["ktc_files"],
    "benchmark.laboratory": ["TUNING_SCENES"],
    "released.benchmark": [
        *("kit4_cases", "ktc_cases", "simulated_cases", "compare"),
        *("plan_parts", "run_part", "collect_tables", "draw_gallery"),
    ],
    "benchmark.gallery": ["gallery"],
    "benchmark.tables": ["scores_table"],
    "electrodes.arcs": ["electrode_mesh"],
    "electrodes.layouts": ["simulate_frames"],
    "electrodes.setup": ["Setup"],
    "setups.loading": ["load_setup", "setup_file"],
    "released.sizes": ["check_tank_size"],
    "tank.sizes": ["TANK_H"],
    "tank.problem": ["TANK_LENGTH", "TANK_PENALTY"],
}


def released_name(name: str) -> Any:
    [module] = (module for module, names in _EXPORTS.items() if name in names)
    return getattr(import_module(f"eitshape_lab.{module}"), name)
