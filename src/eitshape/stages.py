"""What a study folder calls: a function for each rule, and a few for planning.

They take paths and plain values, and are supported for good, because users keep copies of the workflow.
A `task` is an entry of the plan, to be passed on unchanged.
"""

import gc
from importlib import import_module
from typing import Any

from eitshape import lab

# Imported on first use, so that a job loads only what it needs.
_EXPORTS = {
    "planning.run": ["plan_run", "job_of_row"],
    "planning.fingerprints": ["fingerprint"],
    "jobs.logs": ["logged"],
    "jobs.mesh": ["make_mesh"],
    "jobs.forward": ["simulate_forward"],
    "jobs.reconstruct": ["reconstruct_rows"],
    "jobs.metrics": ["score_rows"],
    "jobs.tables": ["collect_tables"],
    "jobs.row_figures": ["draw_rows"],
    "jobs.figures": ["draw_sweep", "draw_study"],
    "jobs.studies": ["run_study", "compare_alpha_rules", "check_claims"],
    "jobs.convergence": ["study_convergence"],
    "regression": ["accept_run", "compare_run"],
    "template": ["environment_file"],
    "jobs.provenance": ["record_provenance"],
}
HOMES = {name: f"eitshape.study.{module}" for module, names in _EXPORTS.items() for name in names}
__all__ = [*HOMES, *lab.STAGES]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'eitshape.stages' has no attribute {name!r}")
    # Imports make many objects and no garbage. To search them for it takes a fifth of a short job.
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return getattr(import_module(HOMES[name]) if name in HOMES else lab, name)
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


def __dir__() -> list[str]:
    return __all__
