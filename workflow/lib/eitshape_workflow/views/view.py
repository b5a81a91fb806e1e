"""What a figure, a table or a number shows."""

from dataclasses import dataclass, field
from typing import Any

MACRO_ENDS = ("", "Low", "High")  # a number has a macro for its mean, and one for each end of its interval


@dataclass(frozen=True)
class View:
    """An entry of a config's `figures`, `tables` or `numbers`, once it is checked, or one of our figures.

    `where` gives each of its names either a list of levels, or a range with `min` and `max`.
    """

    value: str
    where: dict[str, Any] = field(default_factory=dict)
    x: str | None = None
    y: str | None = None
    curves: list[str] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    columns: str | None = None
    worst: int = 0
    better: str | None = None
    at_best_alpha: bool = False  # each point is the best of the means for the grid's α

    @property
    def keys(self) -> list[str]:
        """The axes that tell one mean from another."""
        named = [*self.panels, *self.curves, *self.rows, self.columns, self.y, self.x]
        return [name for name in named if name is not None]
