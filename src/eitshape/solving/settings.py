"""What a caller asks of a reconstruction."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from eitshape.inverse.alpha import Rule
from eitshape.own import name_of

METHODS = ("direct", "one_step", "cayley", "bounded", "refined", "iterative", "unsquared")
SIGNS = {"both": 0, "conductive": 1, "resistive": -1}


def _stay_silent(words: str) -> None:
    pass


@dataclass(frozen=True)
class Settings:
    alpha: Rule = "auto"
    noise: float | None = None  # δ, relative to the data
    method: str = "direct"
    sign: int = 0  # of κ in every object, or 0 if it is not known
    objects: bool = True  # whether to search the images for them
    progress: Callable[[str], None] = _stay_silent
    function: Callable[..., Any] | None = None  # the method, if it is a plain function from the data to κ
    solver: Any = None  # the `Reconstructor` that such a function is given

    @property
    def rule(self) -> str:
        """The name of what chooses α."""
        if callable(self.alpha):
            return name_of(self.alpha)
        return self.alpha if isinstance(self.alpha, str) else "fixed"

    def uses(self, *methods: str) -> bool:
        """Whether the method is one of these of ours. A user's function may have the same name."""
        return self.function is None and self.method in methods
