"""What a study folder calls. Each name forwards to the workflow's package, on first use.

A new folder needs `SNAKEFILE`, and `save_figure` for its own figures. The rest are for the folders of earlier
releases, which hold copies of the rules.
"""

from importlib import import_module
from typing import Any

_EXPORTS = {
    "study_folder": ["SNAKEFILE", "environment_file", "write_study"],
    "figures.saving": ["save_figure"],
    "jobs": ["logged"],
    "released.plan": ["plan_run", "job_of_row", "fingerprint"],
    "released.stages": [
        *("make_mesh", "simulate_forward", "reconstruct_rows", "score_rows", "collect_tables"),
        *("draw_rows", "draw_sweep", "draw_study", "run_study", "compare_alpha_rules", "check_claims"),
        *("study_convergence", "accept_run", "compare_run", "record_provenance"),
        *("reconstruct_measurement", "run_benchmark_part", "collect_benchmark", "draw_gallery"),
    ],
}
_HOMES = {name: f"eitshape_workflow.{module}" for module, names in _EXPORTS.items() for name in names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eitshape.stages' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
