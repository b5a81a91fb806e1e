"""Memory in MB and time in minutes, about three times what one core of a laptop needs."""

from collections.abc import Mapping
from typing import Any

from eitshape.analysis.sweep import BATCH

BASE_MB = 600
_SECONDS_A_ROW = {"direct": 0.02, "iterative": 1.0, "unsquared": 3.0, "bounded": 2.0, "refined": 10.0}


def for_mesh(mesh: Mapping[str, Any]) -> dict[str, int]:
    cells = 7.5 / mesh["h"] ** 2
    return {"mem_mb": int(BASE_MB + 1e-3 * cells), "runtime": int(2 + cells / 1e6)}


def for_forward(forward: Mapping[str, Any]) -> dict[str, int]:
    return {"mem_mb": BASE_MB + 12 * forward["m"], "runtime": 2 + forward["m"] // 64}


def for_job(entry: Mapping[str, Any]) -> dict[str, int]:
    job = entry["job"]
    rank = job["m"] ** 2 / (4 if job["protocol"] == "continuum" else 2)
    unknowns = 7.5 / job["h"] ** 2 * (job["degree"] + 1) * (job["degree"] + 2) / 2
    rows = sum(len(d["noise"]) * len(d["noise_model"]) * len(d["alpha"]) * d["seeds"] for d in entry["draws"])
    kept = 0 if (job["method"], job["protocol"]) == ("direct", "continuum") else rows
    entries = unknowns * (3 * rank + 4 * BATCH + kept) + 6 * rank**2 + rows * (rank + 2000)
    seconds = 2e-10 * rank**2 * (unknowns + 5 * rank) + rows * _SECONDS_A_ROW[job["method"]] * (
        1 + unknowns / 2e4
    )
    return {"mem_mb": int(BASE_MB + 1.2e-5 * entries), "runtime": int(2 + 3 * seconds / 60)}
