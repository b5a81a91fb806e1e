"""objects.csv: a row for each object of each frame."""

import csv
from collections.abc import Mapping
from typing import IO, Any

from eitshape.shapes.shape import SIZES


class ObjectTable:
    def __init__(self, stream: IO[str], dimension: int, timed: bool) -> None:
        self._axes, self._size = "xyz"[:dimension], SIZES[dimension]
        size = self._size
        columns = ["frame", "time"] if timed else ["frame"]
        columns += ["id", "kind", *self._axes, size, "center_error"]
        columns += [f"{size}_low", f"{size}_high", "kappa", "conductivity", "conductivity_bound", "verdict"]
        columns += ["resolution"]
        self._writer = csv.DictWriter(stream, columns, extrasaction="ignore")
        self._writer.writeheader()

    def add(self, frame: Mapping[str, Any]) -> None:
        """An entry of summary.json. Without objects it gives one row, whose kind is empty."""
        rows = [item | self._numbers(item) | {"id": key} for key, item in zip(frame["ids"], frame["objects"])]
        self._writer.writerows({**frame, **row} for row in rows or [{}])

    def _numbers(self, item: Mapping[str, Any]) -> dict[str, float]:
        low, high = item.get(f"{self._size}_range", (None, None))
        return dict(zip(self._axes, item["center"])) | {f"{self._size}_low": low, f"{self._size}_high": high}
