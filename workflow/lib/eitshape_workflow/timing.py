"""Separates the time that a method takes to set up from its time for each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Timing:
    """One call of a method that is a function."""

    place: int  # of its row
    method: str
    settings: list[Any]  # the noise and α, with which a method's work may vary
    seconds: float
    fills_cache: bool  # whether it has added to `solver.cache`


def book_times(records: Sequence[dict[str, Any]], timings: Sequence[Timing], setup_seconds: float) -> None:
    """Gives each new record its `setup_seconds`: those of the solver and of its method's first call."""
    for method in {record["method"] for record in records}:
        calls = [timing for timing in timings if timing.method == method]
        excess = _excess_of_first(calls)
        if excess:
            records[calls[0].place]["seconds"] -= excess
            records[calls[0].place]["work_seconds"] -= excess
        for record in records:
            if record["method"] == method and record.get("setup_seconds") is None:
                record["setup_seconds"] = setup_seconds + excess


def _excess_of_first(calls: Sequence[Timing]) -> float:
    """Returns what the first call takes beyond those with the same settings.

    Calls with other settings may differ in their work. They stand in only if the first filled the cache.
    """
    if not calls:
        return 0.0
    first, *later = calls
    alike = [call for call in later if call.settings == first.settings]
    if not alike and first.fills_cache:
        alike = later
    return max(first.seconds - float(np.median([call.seconds for call in alike])), 0.0) if alike else 0.0
