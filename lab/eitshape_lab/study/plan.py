"""The tasks for the config keys `measurements` and `benchmark`, with their memory and time."""

from collections.abc import Mapping
from typing import Any

from eitshape.api.methods import METHODS
from eitshape_lab.study.benchmark_plan import benchmark_parts, rig_parts
from eitshape_lab.study.measurement_plan import measurement_jobs
from eitshape_workflow.planning.resources import TIME_MARGIN, with_overhead

MEASUREMENT_MB, USUAL_MEASURED_H = 1500, 0.04
BYTES_A_FRAME, MB_A_BYTE = 1000, 2e-5  # as few bytes as a frame of 16 electrodes takes
MEASURED_CASES, CASE_SECONDS, PEER_SECONDS = 40, 2.0, 5.0  # of the benchmark


def plan_tasks(config: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tasks of each kind by name, and what each needs."""
    tasks = {
        "measurement": measurement_jobs(config.get("measurements", [])),
        "part": benchmark_parts(config.get("benchmark")),
        "rigs": rig_parts(config.get("benchmark")),
    }
    estimates = {"measurement": for_measurement, "part": for_part, "rigs": for_part}
    needs = {kind: {name: estimates[kind](task) for name, task in tasks[kind].items()} for kind in tasks}
    return tasks, needs


def for_measurement(task: Mapping[str, Any]) -> dict[str, int]:
    """A file's size stands for its frames, since they are not known before it is read."""
    request, size = task["request"], task["bytes"]
    finer = max((USUAL_MEASURED_H / request.get("h", USUAL_MEASURED_H)) ** 2, 1)
    seconds = (1 + size / BYTES_A_FRAME) * _seconds_of(request.get("method", "direct")) * finer
    return with_overhead(MEASUREMENT_MB * finer + MB_A_BYTE * size, TIME_MARGIN * (finer + seconds / 60))


def for_part(task: Mapping[str, Any]) -> dict[str, int]:
    cases = max(len(task.get("seeds", [])), MEASURED_CASES)
    seconds = sum(CASE_SECONDS + _seconds_of(method) for method in task["methods"])
    return with_overhead(
        MEASUREMENT_MB * (1 + ("pyeit" in task["methods"])), TIME_MARGIN * cases * seconds / 60
    )


def _seconds_of(method: str) -> float:
    """Returns the time of one frame."""
    return METHODS[method].seconds if method in METHODS else PEER_SECONDS
