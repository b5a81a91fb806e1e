"""The tasks for the config key `measurements`, with their memory and time."""

from collections.abc import Mapping
from typing import Any

from eitshape.api.methods import METHODS
from eitshape_lab.study.measurement_plan import measurement_jobs
from eitshape_workflow.planning.resources import TIME_MARGIN, with_overhead

MEASUREMENT_MB, USUAL_MEASURED_H = 1500, 0.04
BYTES_A_FRAME, MB_A_BYTE = 1000, 2e-5  # as few bytes as a frame of 16 electrodes takes


def plan_tasks(config: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tasks of each kind by name, and what each needs."""
    tasks = measurement_jobs(config.get("measurements", []))
    return {"measurement": tasks}, {"measurement": {name: for_measurement(tasks[name]) for name in tasks}}


def for_measurement(task: Mapping[str, Any]) -> dict[str, int]:
    """A file's size stands for its frames, since they are not known before it is read."""
    request, size = task["request"], task["bytes"]
    finer = max((USUAL_MEASURED_H / request.get("h", USUAL_MEASURED_H)) ** 2, 1)
    seconds = (1 + size / BYTES_A_FRAME) * METHODS[request.get("method", "direct")].seconds * finer
    return with_overhead(MEASUREMENT_MB * finer + MB_A_BYTE * size, TIME_MARGIN * (finer + seconds / 60))
