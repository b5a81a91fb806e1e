"""A drawing: all that a figure draws and says, in the coordinates of its data, without fonts or layout."""

import json
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

FORMAT = 1
DROPPED_BITS = 36  # of the 52 of a number's fraction; what is left is good to one part in 65,000


@dataclass
class Mark:
    """One thing that is drawn.

    Of its `arrays`, `points` has a row for each point, and a row of NaN after each path. `values` are shown
    as colours within the `scale`. `colours` are RGBA. The others, such as `sizes`, go with the points.
    """

    kind: str  # line, marks, paths, surface, image, mesh, text, or the key of a legend
    name: str = ""  # for messages alone
    style: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    words: str = ""
    in_data: list[bool] = field(default_factory=lambda: [True, True])  # or else in shares of the axis
    layout_share: float = 0  # of an outline's extent, by which the layout may move it


@dataclass
class Panel:
    """An Axes, or the figure itself. The lists have an entry for each axis."""

    texts: dict[str, list[str]] = field(default_factory=dict)  # by their role, such as "title"
    scales: list[str] = field(default_factory=list)
    limits: list[list[float]] = field(default_factory=list)
    has_set_limits: list[bool] = field(default_factory=list)  # or else they follow the data
    ticks: list[list[float]] = field(default_factory=list)  # the places of the labels that were given by hand
    has_equal_aspect: bool = False  # it is layout, and serves only to draw the panel again
    marks: list[Mark] = field(default_factory=list)


@dataclass
class Drawing:
    panels: list[Panel]
    slack: float = 0  # by which its numbers may move, beyond the usual tolerance
    summary: Any = None  # see earlier_summary.py


def drawing_bytes(drawing: Drawing) -> bytes:
    """Packs a drawing as JSON, followed by all its numbers."""
    numbers = [np.zeros(0)]

    def describe(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            return vars(value)
        numbers.append(value.ravel())
        return value.shape

    text = json.dumps([FORMAT, drawing], default=describe, separators=(",", ":")).encode()
    bits = np.concatenate(numbers).astype("<f8").view("<u8")
    kept = ((bits + np.uint64(1 << DROPPED_BITS - 1)) >> np.uint64(DROPPED_BITS)).astype("<u4")
    # With the first bytes of all numbers side by side, and so on, they compress far better.
    return zlib.compress(text + b"\n" + kept.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)


def drawing_from(data: bytes) -> Drawing:
    text, _, shuffled = zlib.decompress(data).partition(b"\n")
    version, fields = json.loads(text)
    if version != FORMAT:
        raise InputError(f"its numbers have the format {version}, which needs a later eitshape")
    kept = np.frombuffer(shuffled, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel()
    numbers, start = (kept.astype("<u8") << np.uint64(DROPPED_BITS)).view("<f8"), 0
    panels = []
    for panel in fields["panels"]:
        marks = [Mark(**mark) for mark in panel["marks"]]
        for mark in marks:
            for name, shape in mark.arrays.items():
                end = start + int(np.prod(shape))
                mark.arrays[name], start = numbers[start:end].reshape(shape), end
        panels.append(Panel(**panel | {"marks": marks}))
    return Drawing(**fields | {"panels": panels})
