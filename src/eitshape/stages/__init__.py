"""What a study folder calls: a function for each rule, and a few for planning.

They take paths and plain values, and are supported for good, because users keep copies of the workflow.
A `task` is an entry of the plan, to be passed on unchanged. The modules beside this one are internal.
"""

import gc
from importlib import import_module
from typing import Any

# Imported on first use, so that a job loads only what it needs.
_HOMES = {
    "plan_run": "planning.run",
    "job_of_row": "planning.run",
    "fingerprint": "planning.fingerprints",
    "logged": "logs",
    "make_mesh": "mesh",
    "simulate_forward": "forward",
    "reconstruct_rows": "reconstruct",
    "score_rows": "metrics",
    "collect_tables": "tables",
    "draw_rows": "row_figures",
    "draw_sweep": "figures",
    "draw_study": "figures",
    "draw_gallery": "figures",
    "run_study": "studies",
    "compare_alpha_rules": "studies",
    "study_convergence": "convergence",
    "check_claims": "studies",
    "reconstruct_measurement": "measurements",
    "run_benchmark_part": "benchmark",
    "collect_benchmark": "tables",
    "record_provenance": "provenance",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eitshape.stages' has no attribute {name!r}")
    # Imports make many objects and no garbage. To search them for it takes a fifth of a short job.
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return getattr(import_module(f"eitshape.stages.{_HOMES[name]}"), name)
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


def __dir__() -> list[str]:
    return __all__
