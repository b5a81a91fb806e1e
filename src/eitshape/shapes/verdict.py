"""What is found in a frame, and how far it can be believed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from eitshape.shapes.shape import Band, Errors, Shape

RELIABLE, DOUBTFUL, UNUSABLE = "reliable", "doubtful", "unusable"


@dataclass(frozen=True, eq=False)
class Outcome:
    shapes: Sequence[Shape] = ()
    reasons: Sequence[str] = ()  # each names a likely cause and a remedy
    usable: bool = True
    errors: Callable[[], Sequence[Errors]] = tuple  # for each shape; a sweep does not pay for them
    bands: Sequence[Band] | None = None  # for each shape, after a nonlinear fit

    @property
    def verdict(self) -> str:
        if not self.usable:
            return UNUSABLE
        return DOUBTFUL if self.reasons else RELIABLE
