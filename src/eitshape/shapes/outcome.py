"""The objects of a frame, and how far they can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass

from eitshape.shapes.shape import Band, Errors, Shape

RELIABLE, DOUBTFUL, UNUSABLE = "reliable", "doubtful", "unusable"
UNCHECKED = "unchecked"  # in a sweep, for a row with sound data in which no objects were searched for


@dataclass(frozen=True, eq=False)
class Outcome:
    """The objects of one frame."""

    shapes: Sequence[Shape] = ()
    reasons: Sequence[str] = ()  # for doubt; each names a likely cause and a remedy
    errors: Sequence[Errors] = ()  # for each shape
    bands: Sequence[Band] | None = None  # for each shape, after a nonlinear fit
    usable: bool = True

    @property
    def verdict(self) -> str:
        if not self.usable:
            return UNUSABLE
        return DOUBTFUL if self.reasons else RELIABLE
