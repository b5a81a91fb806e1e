"""What a method returns: κ, the objects, and how far they can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from eitshape.arrays import Array
from eitshape.shapes.shape import Band, Errors, Shape

RELIABLE, DOUBTFUL, UNUSABLE = "reliable", "doubtful", "unusable"


@dataclass
class Messages:
    """What was concluded about the data, and what is wrong with them."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def extend(self, other: "Messages") -> None:
        self.notes += other.notes
        self.warnings += other.warnings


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


@dataclass(frozen=True, eq=False)
class Solution:
    """A row or an entry for each frame, in unit coordinates."""

    coefficients: Array  # of κ in its finite element space
    alphas: Array
    misfits: Array
    iterations: Array
    outcomes: Sequence[Outcome]
    duals: Array | None = None  # of a linear solve, which `Tikhonov.expand` turns into the coefficients
    messages: Messages = field(default_factory=Messages)

    @property
    def unusable(self) -> bool:
        """Whether no frame is usable. Such frames have a κ of zero, so others need no segmenting."""
        return not self.coefficients[0].any() and not any(outcome.usable for outcome in self.outcomes)
