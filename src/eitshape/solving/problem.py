"""The types that a kind of data fills. The paper's V is one kind, and the lab's electrodes are another."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from eitshape.common.arrays import Array
from eitshape.common.mapped import load_rows
from eitshape.common.messages import Messages
from eitshape.inverse.images import Images
from eitshape.inverse.observation import Observation
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.refinement.data import NonlinearData
from eitshape.solving.body import Body
from eitshape.solving.settings import Settings


@dataclass(frozen=True, eq=False)
class Series:
    """The frames of one input, with what they share."""

    frames: Array
    baseline: Any = None  # what the problem has made of the reference
    messages: Messages = field(default_factory=Messages)  # about the input as a whole

    def only(self, rows: Array | slice) -> "Series":
        return replace(self, frames=load_rows(self.frames, rows))


class Data(Protocol):
    """Consecutive frames that share one weighting, in the coordinates of its solver."""

    observation: Observation
    checks: list[Outcome]  # the verdict on each frame from its data alone, whatever the method
    notes: list[str]

    def solve(self, settings: Settings) -> Images:
        """The first step: an image for each frame."""

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        """The second step: the objects in each image, tested against the data."""

    def nonlinear(self, row: int) -> NonlinearData:
        """One frame as the method `refined` fits it."""


class Problem(Body):
    """A body with a solver. An item of `observe` is data, or the reason why one frame is unusable."""

    currents: int  # the m of the paper's rule for α
    operators: Any  # with `sensitivity`, `forward` and `jacobian`

    def threads(self) -> AbstractContextManager[Any]:
        """The limit on BLAS under which this problem's frames are solved."""
        return nullcontext()

    def applicable(self, settings: Settings, messages: Messages) -> Settings:
        """Refuses settings that this problem cannot follow, or puts others in their place."""
        return settings

    def series(self, data: Array, reference: Array | None, settings: Settings) -> Series:
        """Splits an input into frames, and does the work that they share."""
        raise NotImplementedError

    def observe(self, series: Series, settings: Settings) -> Iterator[Data | str]:
        """Checks the frames, and groups those that share a weighting."""
        raise NotImplementedError
