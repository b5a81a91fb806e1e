"""Packs the tiles of rows into JPEG sheets, at the best quality that there is room for."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from PIL import Image

from eitshape.common.arrays import Array
from eitshape_workflow.page.packing import as_text, compressed
from eitshape_workflow.page.tiles import TileMaker
from eitshape_workflow.stored_rows import StoredJob

ROWS_A_SHEET, TILES_ACROSS = 48, 8  # a click decodes one sheet
QUALITIES = (90, 78, 65, 50, 35)  # of JPEG; the best that fits is taken


@dataclass(frozen=True)
class Sheet:
    rows: Sequence[int]  # their lines in the table of all rows
    picture: str
    details: str

    @property
    def size(self) -> int:
        return len(self.picture) + len(self.details)


class SheetMaker:
    """Makes sheets within a number of bytes for each row. What one sheet leaves unused goes to the next."""

    def __init__(self, side: int, bytes_a_row: float) -> None:
        self._tiles, self._bytes_a_row = TileMaker(side), bytes_a_row
        self._saved_bytes, self._quality = 0.0, 0

    def sheets_of(self, job: StoredJob, lines: Sequence[int], places: Sequence[int]) -> Iterator[Sheet]:
        """Gives the sheets of a job's rows at these `places`, which have these `lines` in the table."""
        for start in range(0, len(places), ROWS_A_SHEET):
            own = slice(start, start + ROWS_A_SHEET)
            tiles, details = self._tiles.tiles_of(job, places[own])
            packed = compressed(details | {"across": TILES_ACROSS})
            picture = self._encoded(tiles, len(lines[own]) * self._bytes_a_row - len(packed))
            yield Sheet(lines[own], picture, packed)

    def _encoded(self, tiles: Array, allowed: float) -> str:
        """Encodes the tiles side by side. The search for a quality begins one above the last sheet's."""
        side, lines = tiles.shape[-1], ceil(len(tiles) / TILES_ACROSS)
        padded = np.zeros((lines * TILES_ACROSS, side, side), np.uint8)
        padded[: len(tiles)] = tiles
        image = Image.fromarray(np.block([list(line) for line in padded.reshape(lines, -1, side, side)]))
        for step in range(max(self._quality - 1, 0), len(QUALITIES)):
            stream = io.BytesIO()
            image.save(stream, "JPEG", quality=QUALITIES[step], optimize=True)
            picture = as_text(stream.getvalue())
            if len(picture) <= allowed + self._saved_bytes:
                break
        self._quality = step
        self._saved_bytes += allowed - len(picture)
        return picture
