"""Memory in MB and time in minutes, about three times what one core of a laptop needs."""

from collections.abc import Callable, Mapping
from math import comb
from typing import Any

from eitshape.api.methods import METHODS
from eitshape.common.limits import CELLS_PER_H_SQUARED
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.tetrahedra import ball_shells
from eitshape.io.results.rows import is_short
from eitshape.solving.method import FUNCTION_SECONDS
from eitshape_workflow.rows import BATCH, CONTINUUM

BASE_MB, BASE_MINUTES = 600, 2  # Python and its libraries, on a slow shared disk
MESH_MB_A_CELL, MESH_CELLS_A_MINUTE = 1e-3, 1e6
FORWARD_MB, FORWARD_MB_A_CURRENT, FORWARD_CURRENTS_A_MINUTE = 400, 12, 32
FORWARD_SCENES_A_MINUTE = 20
MB_A_NUMBER = 1.2e-5  # 8 bytes, and half as much again for work arrays
SECONDS_AN_OPERATION = 2e-10
NUMBERS_A_ROW = 2000  # for its outlines
USUAL_UNKNOWNS = 2e4  # at which the seconds of a row have doubled
STUDY_MB_A_CELL, STUDY_CELLS_A_MINUTE = 5e-3, 1e5
TIME_MARGIN = 3
FUNCTION_COPIES = 3  # of m² × cells numbers, that a method which is a function may hold


def needs_of(tasks: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, dict[str, int]]]:
    """For each kind of task and each name."""
    estimates: dict[str, Callable[[Mapping[str, Any]], dict[str, int]]] = {
        "mesh": for_mesh,
        "forward": for_forward,
        "job": lambda entry: for_job(entry, tasks["mesh"][entry["mesh"]]),
        "converging": for_convergence,
    }
    return {kind: {name: estimates[kind](task) for name, task in tasks[kind].items()} for kind in estimates}


def for_mesh(mesh: Mapping[str, Any]) -> dict[str, int]:
    cells = _cells(mesh["h"], mesh["dimension"])
    return with_overhead(MESH_MB_A_CELL * cells, cells / MESH_CELLS_A_MINUTE)


def for_forward(forward: Mapping[str, Any]) -> dict[str, int]:
    scenes = len(forward.get("scenes", [{}]))
    minutes = forward["m"] / FORWARD_CURRENTS_A_MINUTE * (1 + (scenes - 1) / FORWARD_SCENES_A_MINUTE)
    return with_overhead(FORWARD_MB + FORWARD_MB_A_CURRENT * forward["m"], minutes)


def for_job(entry: Mapping[str, Any], mesh: Mapping[str, Any]) -> dict[str, int]:
    job = entry["job"]
    is_papers = (
        job["protocol"] == CONTINUUM
        and job["domain"] in ("disk", "ball")
        and job["currents"] == TRIGONOMETRIC
    )
    rank = job["m"] ** 2 / (4 if is_papers else 2)
    unknowns = _cells(job["h"], mesh["dimension"]) * comb(job["degree"] + mesh["dimension"], job["degree"])
    rows = len(entry["rows"]["data"])
    whole_rows = 0 if is_short(job) else rows
    frame_numbers = job["m"] ** 2
    solver_numbers = 3 * rank * unknowns + 6 * rank**2
    method = METHODS.get(job["method"])
    if method is None or method.function is not None:
        solver_numbers += FUNCTION_COPIES * job["m"] ** 2 * unknowns
    row_numbers = unknowns * (4 * BATCH + whole_rows) + rows * (rank + frame_numbers + NUMBERS_A_ROW)
    solver_seconds = SECONDS_AN_OPERATION * rank**2 * (unknowns + 5 * rank)
    row_seconds = (
        rows * (FUNCTION_SECONDS if method is None else method.seconds) * (1 + unknowns / USUAL_UNKNOWNS)
    )
    return with_overhead(
        MB_A_NUMBER * (solver_numbers + row_numbers), TIME_MARGIN * (solver_seconds + row_seconds) / 60
    )


def for_convergence(task: Mapping[str, Any]) -> dict[str, int]:
    lists = task["lists"]
    cells = sum(_cells(h, task["dimension"]) for h in lists.get("h", []))
    currents = for_forward({"m": max(lists.get("m", [0]))})
    return with_overhead(
        currents["mem_mb"] + STUDY_MB_A_CELL * cells, currents["runtime"] + cells / STUDY_CELLS_A_MINUTE
    )


def _cells(h: float, dimension: int) -> float:
    return CELLS_PER_H_SQUARED / h**2 if dimension == 2 else 48 * ball_shells(h) ** 3


def with_overhead(megabytes: float, minutes: float) -> dict[str, int]:
    return {"mem_mb": int(BASE_MB + megabytes), "runtime": int(BASE_MINUTES + minutes)}
