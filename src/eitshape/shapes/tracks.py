"""Tracks objects from frame to frame, by linear assignment of their centres."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from eitshape.common.arrays import Array

LONGEST_STEP = 0.5  # radii that an object may move between two frames
MEMORY = 50  # frames for which an object may be missing, as one that comes and goes


@dataclass(frozen=True, eq=False)
class _Sighting:
    kind: str
    center: Array
    frame: int


class Tracker:
    def __init__(self, radius: float) -> None:
        self._reach = LONGEST_STEP * radius
        self._latest: dict[int, _Sighting] = {}
        self._frames, self._numbers = count(), count(1)

    def identify(self, objects: Sequence[dict[str, Any]]) -> list[int]:
        """For the objects of the next frame. The pairs of one kind that move least in all are the same."""
        frame = next(self._frames)
        if not objects:
            return []
        self._latest = {key: seen for key, seen in self._latest.items() if frame - seen.frame <= MEMORY}
        known = list(self._latest)
        found = [_Sighting(item["kind"], np.array(item["center"]), frame) for item in objects]
        costs = np.reshape(
            [[self._cost(self._latest[key], new) for key in known] for new in found], (len(found), len(known))
        )
        same = {
            row: known[column] for row, column in zip(*linear_sum_assignment(costs)) if costs[row, column] < 2
        }
        identities = [same.get(row) or next(self._numbers) for row in range(len(found))]
        self._latest.update(zip(identities, found))
        return identities

    def _cost(self, old: _Sighting, new: _Sighting) -> float:
        """2 if they cannot be the same. An object that was just seen has the better claim."""
        moved = float(np.linalg.norm(new.center - old.center)) / self._reach
        return moved + (1 - 1 / (new.frame - old.frame)) / 2 if old.kind == new.kind and moved < 1 else 2.0
