"""What is found in a frame, and how far it can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass

from eitshape.shapes.shape import Shape

RELIABLE, DOUBTFUL, UNUSABLE = "reliable", "doubtful", "unusable"


@dataclass(frozen=True, eq=False)
class Outcome:
    shapes: Sequence[Shape] = ()
    reasons: Sequence[str] = ()  # each names a likely cause and a remedy
    usable: bool = True

    @property
    def verdict(self) -> str:
        if not self.usable:
            return UNUSABLE
        return DOUBTFUL if self.reasons else RELIABLE
