"""Writes a result folder, a few frames at a time. The command and `Result.save` both use it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context

from eitshape.common.arrays import Array
from eitshape.io.results.folder import ResultWriter
from eitshape.plotting.overview import Overview
from eitshape.plotting.series import Pictures
from eitshape.plotting.style import save
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.shape import Shape
from eitshape.shapes.tracks import Tracker
from eitshape.solving.body import Body
from eitshape.version import __version__

OVERVIEW_DPI = 120


class Recorder:
    def __init__(
        self,
        folder: Path,
        name: str,
        body: Body,
        numbers: Sequence[int],
        searched: bool,
        every_vtu: bool = False,
    ) -> None:
        """For the frames with these `numbers`. Unless they are `searched`, nothing on objects is written."""
        self._folder, self._space, self._written = folder, body.space, 0
        self._writer = ResultWriter(folder, len(numbers), body, searched, every_vtu)
        self._pictures = Pictures(body, name, numbers, searched)
        self._overview = Overview(body, name, len(numbers), searched)
        self._tracker = Tracker(body.domain.radius)

    def add(
        self,
        coefficients: Array,
        outcomes: Sequence[Outcome],
        labels: Array | None,
        probability: Array | None,
        frames: Sequence[Mapping[str, Any]],
    ) -> None:
        """`frames` are the entries of summary.json."""
        tracked = [self._tracked(frame) for frame in frames]
        self._pictures.add(self._written, coefficients, outcomes, probability, range(len(frames)))
        self._writer.add(coefficients, labels, probability, tracked)
        self._overview.add(tracked, self._space.cell_means(coefficients))
        self._written += len(frames)

    def finish(self, summary: Mapping[str, Any]) -> None:
        self._pictures.write(self._folder / "image.png", self._folder / "animation.gif")
        if self._written > 1:
            with rc_context():
                save(self._overview.figure(), self._folder / "overview.png", OVERVIEW_DPI)
        self._writer.write_vtu("result.vtu", self._pictures.strongest.kappa)
        self._writer.finish({"eitshape": __version__, **summary})

    @property
    def strongest_shapes(self) -> Sequence[Shape]:
        """The objects of the frame that the picture shows."""
        return self._pictures.strongest.outcome.shapes

    def close(self) -> None:
        self._writer.close()

    def _tracked(self, frame: Mapping[str, Any]) -> dict[str, Any]:
        """The identities of the objects, in their order, stand beside them."""
        return {**frame, "ids": self._tracker.identify(frame["objects"])}
