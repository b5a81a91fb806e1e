"""What the methods need from a kind of data. The paper's V is one kind, and the lab's electrodes another.

A `Problem` turns an input into a `Series`, and that yields `Frames`: data in the coordinates of one solver.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from eitshape.arrays import Array
from eitshape.inverse.observation import Observation
from eitshape.shapes.body import Body
from eitshape.shapes.refinement.data import NonlinearData
from eitshape.shapes.settings import Settings
from eitshape.shapes.solution import Messages, Outcome, Solution


class Problem(Body, ABC):
    currents: int  # the m of the paper's rule for α

    @abstractmethod
    def series(self, data: Array, reference: Array | None) -> "Series":
        """Splits an input into frames, and does the work that they share."""


class Series(ABC):
    """The frames of one input. Any run of them can be solved by itself."""

    problem: Problem
    count: int
    messages: Messages  # about the input as a whole

    @abstractmethod
    def observe(self, rows: slice, messages: Messages) -> Iterator["Frames | Unusable"]:
        """Checks a run of frames, and groups those that share a solver."""


class Frames(ABC):
    """Frames that share one weighting of the data, and so one solver."""

    problem: Problem
    places: Array  # in the run of frames
    observation: Observation

    @abstractmethod
    def doubts(self, row: int) -> list[str]:
        """The reasons for doubt that the data alone give, whatever the method."""

    @abstractmethod
    def outcome(self, row: int, kappa: Array, alpha: float, settings: Settings, sharp: bool) -> Outcome:
        """The objects in the image κ of one frame. A `sharp` image has edges, and others are blurred."""

    def sharpened(self, linear: Solution, settings: Settings) -> Solution | None:
        """What `direct` makes of the linear solution, if it does more than return it."""
        return None

    def transformed(self) -> "Frames":
        """The frames with the Cayley transform of their data, where that applies and has not been done."""
        return self

    @abstractmethod
    def nonlinear(self, row: int) -> NonlinearData:
        """The frame as the method `refined` fits it."""


@dataclass(frozen=True, eq=False)
class Unusable:
    """Frames from which no object can be found."""

    places: Array
    reason: str
