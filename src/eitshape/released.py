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

_SOLVE = "reconstructor:solve_on"
_READ = "stages.benchmark:read_archive"


def _moved(home: str, *names: str) -> dict[str, str]:
    return {name: f"{home}:{name}" for name in names}


# Old module → old name → today's `module:name`. Further words name the first arguments to call it with.
NAMES: dict[str, dict[str, str]] = {
    "analysis.benchmark": _moved("benchmark.contest", "TUNING_SCENES", "simulated_cases")
    | {"compare": f"benchmark.contest:compare {_SOLVE}"},
    "analysis.checks": {"checks_table": f"analysis.checks:checked_claims {_SOLVE}"},
    "analysis.studies.alpha_rules": {"run": f"analysis.studies.alpha_rules:table {_SOLVE}"},
    "analysis.studies.discretisation": {"run": f"analysis.studies.discretisation:table {_SOLVE}"},
    "analysis.studies.forward_order": {"run": "analysis.studies.forward_order:table"},
    "analysis.studies.linearisation": {"run": "analysis.studies.linearisation:table"},
    "analysis.studies.projection": {"run": "analysis.studies.projection:table"},
    "analysis.studies.regularisation": {"run": "analysis.studies.regularisation:table"},
    "analysis.studies.spectrum": {"run": "analysis.studies.spectrum:table"},
    "analysis.studies.total": {"run": f"analysis.studies.total:table {_SOLVE}"},
    "analysis.sweep": _moved("stages.reconstruct", "problem_of", "reconstruct_draws"),
    "analysis.tables": _moved("benchmark.tables", "scores_table"),
    "forward.layouts": _moved("rig.layouts", "simulate_frames"),
    "forward.setup": _moved("rig.setup", "Setup"),
    "inverse.disk": _moved("inverse.paper", "DISK_H")
    | {
        "DiskProblem": "shapes.matrix_problem:MatrixProblem",
        "check_disk_size": "inverse.paper:check_matrix_size",
    },
    "inverse.tank": {},
    "inverse.tank.problem": _moved("rig.problem", "TANK_LENGTH", "TANK_PENALTY")
    | _moved("rig.tank", "check_tank_size")
    | _moved("shapes.problem", "TANK_H"),
    "io.archives": {
        "kit4_cases": f"benchmark.archives:kit4_cases {_READ}",
        "ktc_cases": f"benchmark.archives:ktc_cases {_READ}",
        "ktc_files": "benchmark.archives:ktc_files",
    },
    "io.datafiles": _moved("io.numbers.datafiles", "Source"),
    "io.exports": _moved("io.results.exports", "read_table", "write_records", "write_table"),
    "io.logs": _moved("stages.logs", "logged"),
    "io.phantoms": _moved("io.descriptions.phantoms", "phantom_from", "ready_shapes"),
    "io.setups": _moved("io.descriptions.setups", "load_setup", "setup_file"),
    "io.stages": _moved("io.results.intermediates", "read_arrays", "read_data", "read_mesh", "read_truth")
    | _moved("io.results.intermediates", "write_arrays", "write_forward", "write_mesh"),
    "io.sweeps": _moved("io.results.sweeps", "read_reconstructions", "write_reconstructions"),
    "plotting.sweeps": {"size_curves": "plotting.sweeps:least_error_curves"},
    "io.yaml_files": _moved("io.descriptions.yaml_files", "read_yaml"),
}


def serve_released_names() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    """A listed module that still exists is loaded as usual, and one that does not starts empty."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "eitshape" or inner not in NAMES:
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
    if name not in NAMES[module]:
        raise AttributeError(f"module 'eitshape.{module}' has no attribute {name!r}")
    found, *arguments = map(_today, NAMES[module][name].split())
    return partial(found, *arguments) if arguments else found


def _today(place: str) -> Any:
    module, name = place.split(":")
    return getattr(import_module(f"eitshape.{module}"), name)
