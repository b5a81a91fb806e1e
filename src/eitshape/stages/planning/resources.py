"""Memory in MB and time in minutes, about three times what one core of a laptop needs."""

from collections.abc import Mapping
from typing import Any

from eitshape.analysis.sweep import BATCH, CONTINUUM
from eitshape.limits import CELLS_PER_H_SQUARED

BASE_MB, BASE_MINUTES = 600, 2  # Python and its libraries, on a slow shared disk
MESH_MB_A_CELL, MESH_CELLS_A_MINUTE = 1e-3, 1e6
FORWARD_MB_A_CURRENT, FORWARD_CURRENTS_A_MINUTE = 12, 64
MB_A_NUMBER = 1.2e-5  # 8 bytes, and half as much again for work arrays
SECONDS_AN_OPERATION = 2e-10
NUMBERS_A_ROW = 2000  # for its outlines
USUAL_UNKNOWNS = 2e4  # at which the seconds of a row have doubled
TIME_MARGIN = 3
_SECONDS_A_ROW = {"direct": 0.02, "iterative": 1.0, "unsquared": 3.0, "bounded": 2.0, "refined": 10.0}


def for_mesh(mesh: Mapping[str, Any]) -> dict[str, int]:
    cells = CELLS_PER_H_SQUARED / mesh["h"] ** 2
    return _needs(MESH_MB_A_CELL * cells, cells / MESH_CELLS_A_MINUTE)


def for_forward(forward: Mapping[str, Any]) -> dict[str, int]:
    return _needs(FORWARD_MB_A_CURRENT * forward["m"], forward["m"] / FORWARD_CURRENTS_A_MINUTE)


def for_job(entry: Mapping[str, Any]) -> dict[str, int]:
    job = entry["job"]
    rank = job["m"] ** 2 / (4 if job["protocol"] == CONTINUUM else 2)
    per_cell = (job["degree"] + 1) * (job["degree"] + 2) / 2
    unknowns = CELLS_PER_H_SQUARED / job["h"] ** 2 * per_cell
    rows = sum(len(d["noise"]) * len(d["noise_model"]) * len(d["alpha"]) * d["seeds"] for d in entry["draws"])
    whole_rows = 0 if (job["method"], job["protocol"]) == ("direct", CONTINUUM) else rows
    solver_numbers = 3 * rank * unknowns + 6 * rank**2
    row_numbers = unknowns * (4 * BATCH + whole_rows) + rows * (rank + NUMBERS_A_ROW)
    solver_seconds = SECONDS_AN_OPERATION * rank**2 * (unknowns + 5 * rank)
    row_seconds = rows * _SECONDS_A_ROW[job["method"]] * (1 + unknowns / USUAL_UNKNOWNS)
    return _needs(
        MB_A_NUMBER * (solver_numbers + row_numbers), TIME_MARGIN * (solver_seconds + row_seconds) / 60
    )


def _needs(megabytes: float, minutes: float) -> dict[str, int]:
    return {"mem_mb": int(BASE_MB + megabytes), "runtime": int(BASE_MINUTES + minutes)}


ESTIMATES = {"mesh": for_mesh, "forward": for_forward, "job": for_job}
