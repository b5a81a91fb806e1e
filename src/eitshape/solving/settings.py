"""What a caller asks of a reconstruction."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from eitshape.common.own import name_of
from eitshape.inverse.alpha import Rule
from eitshape.solving.method import DIRECT, Method

PARTS = ("real", "imaginary")
DIFFERENCES = ("time", "frequency")
SIGNS = {"both": 0, "conductive": 1, "resistive": -1}


def _stay_silent(words: str) -> None:
    pass


@dataclass(frozen=True)
class Settings:
    alpha: Rule = "auto"
    noise: float | None = None  # δ, relative to the data
    method: Method = DIRECT
    sign: int = 0  # of κ in every object, or 0 if it is not known
    part: str = "real"  # of κ, that is imaged
    difference: str = "time"  # in what the reference differs from the data
    objects: bool = True  # whether to search the images for them
    search_follows: bool = False  # whether the caller is sure to look at the objects
    progress: Callable[[str], None] = _stay_silent
    solver: Any = None  # the `Reconstructor` that a method which is a plain function is given

    @property
    def rule(self) -> str:
        """The name of what chooses α."""
        if callable(self.alpha):
            return name_of(self.alpha)
        return self.alpha if isinstance(self.alpha, str) else "fixed"

    @property
    def other_part(self) -> str:
        return PARTS[1 - PARTS.index(self.part)]


def other_part_changed(settings: Settings) -> str:
    """The reason for doubt."""
    return (
        f"The {settings.other_part} part has changed beyond the noise, and is not in this picture. "
        f'Image it with --part {settings.other_part}, or part="{settings.other_part}"; '
        "if there is no such change, check the phase of the data."
    )


NOT_COMPLEX = (
    "the values are real, so they have no imaginary part to image; give both parts, or magnitude and phase"
)
