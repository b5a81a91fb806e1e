"""The inner names that released study folders import, served from today's modules.

`eitshape init` at commit 7150311 wrote workflows that reach into the package. They must keep running, so
this table only grows. Nothing in the package may use it.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from eitshape import lab


def _moved(home: str, *names: str) -> dict[str, str]:
    return {name: f"{home}:{name}" for name in names}


def _in_lab(*names: str) -> dict[str, str]:
    return _moved("lab", *names)


_STUDIES = "alpha_rules discretisation forward_order linearisation projection regularisation spectrum total"

# Old module → old name → today's `module:name`.
NAMES: dict[str, dict[str, str]] = {
    "analysis": {},
    "analysis.benchmark": _in_lab("TUNING_SCENES", "simulated_cases", "compare"),
    "analysis.checks": {"checks_table": "workflow.scripts.estimates.checks:checked_claims"},
    "analysis.examples": _moved("workflow.examples", "SEEDS", "SEVEN_SHAPES", "Example")
    | {"FIGURES": "workflow.examples:FIGURES_WITH_READINGS"},
    "analysis.metrics": _moved("shapes.scores", "Truth"),
    "analysis.studies": {},
    **{
        f"analysis.studies.{name}": {"run": f"workflow.scripts.estimates.{name}:measure"}
        for name in _STUDIES.split()
    },
    "analysis.sweep": _moved("workflow.rows", "BATCH", "CONTINUUM")
    | _moved("workflow.released.first", "Job", "draws_of", "problem_of", "reconstruct_draws", "row_name")
    | {"scored": "workflow.scripts.metrics:score_scene"},
    "analysis.tables": _in_lab("scores_table")
    | _moved("workflow.tables", "metrics_table", "of_examples", "summary_table", "timings_table")
    | _moved("workflow.released.first", "within"),
    "forward.layouts": _in_lab("simulate_frames"),
    "forward.setup": _in_lab("Setup"),
    "geometry.fitted": _in_lab("electrode_mesh"),
    "inverse.disk": _moved("inverse.paper", "DISK_H")
    | {
        "DiskProblem": "solving.matrices:MatrixProblem",
        "check_disk_size": "inverse.paper:check_matrix_size",
    },
    "inverse.tank": {},
    "inverse.tank.problem": _in_lab("TANK_H", "TANK_LENGTH", "TANK_PENALTY", "check_tank_size"),
    "io.archives": _in_lab("kit4_cases", "ktc_cases", "ktc_files"),
    "io.datafiles": _moved("io.numbers.datafiles", "Source"),
    "io.exports": _moved("io.results.exports", "read_table", "write_records", "write_table"),
    "io.logs": _moved("workflow.jobs", "logged"),
    "io.phantoms": _moved("io.descriptions.phantoms", "phantom_from", "ready_shapes"),
    "io.setups": _in_lab("load_setup", "setup_file"),
    "io.stages": _moved("io.results.archives", "read_arrays", "write_arrays")
    | _moved("workflow.intermediates", "read_data", "read_mesh", "read_truth", "write_mesh")
    | _moved("workflow.released.first", "write_forward"),
    "io.sweeps": _moved("io.results.rows", "read_reconstructions", "write_reconstructions"),
    "io.yaml_files": _moved("io.descriptions.yaml_files", "read_yaml"),
    "plotting.gallery": _in_lab("gallery"),
    "plotting.rows": _moved("workflow.scripts.figures.rows", "rows_figure"),
    "plotting.studies": _moved("workflow.released.first", "FIGURES"),
    "plotting.sweeps": _moved("workflow.released.sweep_figures", "heat_maps", "alpha_curves", "size_curves"),
}
# Modules that have moved whole. Study folders and copies of our rivals import them, and pickles name them.
MOVED = {name: f"api.{name}" for name in ("loading", "mesh_free", "reconstructor", "result", "simulation")}
MOVED |= {name: f"common.{name}" for name in ("arrays", "errors", "limits", "messages")}


def serve_released_names() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    """A listed module that still exists is loaded as usual, and one that does not starts empty."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "eitshape" or inner not in NAMES and inner not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # an upgrade can leave an old folder behind, without code
            return ModuleSpec(name, _Loader(name, ""), is_package=True)
        spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_name, self.name.removeprefix("eitshape."))


def _old_name(module: str, name: str) -> Any:
    if module in MOVED:
        return getattr(import_module(f"eitshape.{MOVED[module]}"), name)
    if name not in NAMES[module]:
        raise AttributeError(f"module 'eitshape.{module}' has no attribute {name!r}")
    home, new_name = NAMES[module][name].split(":")
    if home == "lab":
        return lab.released_name(new_name)
    prefix = "eitshape_" if home.startswith("workflow.") else "eitshape."
    return getattr(import_module(prefix + home), new_name)
