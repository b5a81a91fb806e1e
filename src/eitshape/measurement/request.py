"""What is asked of `eitshape reconstruct`, or of a measurement of the workflow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.messages import Messages
from eitshape.io.numbers.datafiles import Source


@dataclass(frozen=True)
class Request:
    """The fields are the command's arguments."""

    data: Sequence[str]
    output: Path
    reference: str | None = None
    setup: Any = None  # what `load_setup` takes
    method: str | None = None  # one_step for ventilation, and else direct
    alpha: float | str = "auto"
    noise: float | None = None
    h: float | None = None
    sign: str = "both"
    drop: Sequence[str | int] = ()
    current_order: str | None = None
    negate: bool = False
    vtu_series: bool = False
    strict: bool = False
    reference_frames: str | None = None
    frames: str | None = None
    column: str | None = None
    dimension: int | None = None
    domain: str | None = None
    reference_column: str | None = None
    ventilation: bool = False
    no_objects: bool = False
    part: str = "real"
    difference: str = "time"
    currents: str | None = None

    def place_of(self, source: Source) -> str:
        """For messages."""
        return f"{source} with the reference {self.reference}" if self.reference else str(source)

    def sources_by_stem(self) -> dict[str, Source]:
        sources: dict[str, Source] = {}
        for source in map(Source.parse, self.data):
            stem = source.stem
            target = self.output / stem
            if not stem.strip("."):
                raise InputError(f"{source}: this name leaves no stem to name the result by; spell it out")
            for other in (sources[name] for name in sources if name.casefold() == stem.casefold()):
                raise InputError(
                    f"{other} and {source} have the same stem, so both would go to {target}; "
                    "rename one, or run them with different -o"
                )
            if target.is_file():
                raise InputError(f"{target}: a file is in the way of the result; choose another -o")
            sources[stem] = source
        return sources


@dataclass(frozen=True, eq=False)
class Input:
    """A file that has been read and checked, and the solver for it."""

    source: Source
    solver: Reconstructor
    frames: Array
    reference: Array | None = None
    messages: Messages = field(default_factory=Messages)
    times: Array | None = None  # in seconds
    frequencies: Array | None = None  # in Hz, of the reference and of each frame of one scene

    def entry_of(self, row: int) -> dict[str, Any]:
        """As in summary.json."""
        timed = {} if self.times is None else {"time": round(float(self.times[row]), 6)}
        tuned = {} if self.frequencies is None else {"frequency": float(self.frequencies[row + 1])}
        return {"frame": int(row) + 1} | timed | tuned
