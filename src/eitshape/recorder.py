"""Writes a result folder, a few frames at a time. The command and `Result.save` both use it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape.arrays import Array
from eitshape.io.results.folder import ResultWriter
from eitshape.plotting.overview import Overview
from eitshape.plotting.series import Pictures
from eitshape.plotting.style import save
from eitshape.result import Result, frame_summaries, solution_of
from eitshape.shapes.problem import Body
from eitshape.shapes.tracks import Tracker
from eitshape.version import __version__

OVERVIEW_DPI = 120


class Recorder:
    def __init__(
        self,
        folder: Path,
        body: Body,
        numbers: Sequence[int],
        total: int,
        times: Array | None,
        every_vtu: bool,
    ) -> None:
        """For the frames with these `numbers` and `times`, out of a file of `total`."""
        self._folder, self._numbers, self._times, self._written = folder, numbers, times, 0
        self._writer = ResultWriter(folder, len(numbers), body, every_vtu)
        self._pictures = Pictures(body, folder.name, numbers, total)
        self._overview = Overview(body, folder.name)
        self._tracker = Tracker(body.domain.radius)

    def add(self, result: Result) -> list[dict[str, Any]]:
        """Returns the new entries of summary.json."""
        self._pictures.add(self._written, solution_of(result))
        frames = [self._placed(frame) for frame in frame_summaries(result)]
        self._writer.add(result.kappa, result.labels, result.probability, frames)
        for frame, kappa in zip(frames, result.kappa):
            self._overview.add(frame, kappa)
        return frames

    def finish(self, summary: Mapping[str, Any]) -> None:
        self._pictures.write(self._folder / "image.png", self._folder / "animation.gif")
        if self._written > 1:
            save(self._overview.figure(), self._folder / "overview.png", OVERVIEW_DPI)
        self._writer.write_vtu("result.vtu", self._pictures.strongest[1])
        self._writer.finish({"eitshape": __version__, **summary})

    def close(self) -> None:
        self._writer.close()

    def _placed(self, frame: dict[str, Any]) -> dict[str, Any]:
        place: dict[str, Any] = {"frame": self._numbers[self._written]}
        if self._times is not None:
            place["time"] = round(float(self._times[self._written]), 6)
        self._written += 1
        identities = self._tracker.identify(frame["objects"])
        return (
            place
            | frame
            | {"objects": [item | {"id": key} for key, item in zip(identities, frame["objects"])]}
        )
