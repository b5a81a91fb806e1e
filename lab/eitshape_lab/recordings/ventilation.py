"""`--ventilation`: ventilation.csv and tidal.png, from the images of a recording."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from eitshape.arrays import Array
from eitshape.plotting.style import COLOURS, new_figure, save
from eitshape.shapes.body import Body
from eitshape.shapes.solution import UNUSABLE, Messages
from eitshape_lab.recordings.breaths import LUNG_LEVEL, fills_with_air, find_breaths, indices, lung_region

COLUMNS = "breath,start,end,tidal,right,left,ventral,dorsal,center_of_ventilation,inhomogeneity"
RESEARCH = "These figures are for research, and not for diagnosis or treatment."
NO_BREATHING = (
    "No breathing was found, so ventilation.csv has no rows. "
    "The recording may be too short, or hold only a held breath, the heartbeat or noise."
)


class Ventilation:
    """Gathered a few frames at a time. The images wait in a file, so memory does not grow."""

    def __init__(self, body: Body, scratch: Path) -> None:
        self._body, self._mesh = body, body.space.mesh
        self._images = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115
        self._numbers: list[int] = []
        self._times: list[float] = []
        self._air: list[float] = []

    def add(self, frames: Sequence[Mapping[str, Any]], kappa: Array) -> None:
        """`frames` are entries of summary.json."""
        for frame, image in zip(frames, kappa):
            if frame["verdict"] != UNUSABLE:
                self._images.write(image.tobytes())
                self._numbers.append(frame["frame"])
                self._times += [frame["time"]] if "time" in frame else []
                self._air.append(-np.average(image, weights=self._mesh.volumes))

    def finish(self, folder: Path) -> Messages:
        with self._images:
            found = find_breaths(np.array(self._air), np.array(self._times) if self._times else None)
            mean = sum((self._tidal(*breath) for breath in found), np.zeros(len(self._mesh.cells)))
            if not fills_with_air(mean, self._mesh):
                found = found[:0]
            mean = mean / len(found) if len(found) else 0 * mean
            rows = [indices(self._tidal(*breath), lung_region(mean), self._mesh) for breath in found]
        lines = [
            ",".join(
                [
                    str(count),
                    *(str(self._numbers[row]) for row in breath),
                    *(f"{value:.5g}" for value in own.values()),
                ]
            )
            for count, (breath, own) in enumerate(zip(found, rows), start=1)
        ]
        (folder / "ventilation.csv").write_text("\n".join([COLUMNS, *lines, ""]), encoding="utf-8")
        save(self._figure(found, mean), folder / "tidal.png")
        if not rows:
            return Messages(warnings=[NO_BREATHING])
        shares = indices(mean, lung_region(mean), self._mesh)
        words = ", ".join(f"{key} {shares[key]:.0%}" for key in ("right", "left", "ventral", "dorsal"))
        return Messages([f"Breaths: {len(rows)}. Their shares are {words}. {RESEARCH}"])

    def _tidal(self, start: int, end: int) -> Array:
        size = 8 * len(self._mesh.cells)
        images = []
        for row in (start, end):
            self._images.seek(int(row) * size)
            images.append(np.frombuffer(self._images.read(size)))
        return images[0] - images[1]

    def _figure(self, breaths: Array, mean: Array) -> Figure:
        figure, [[picture, curve]] = new_figure(1, 2, 4.2, 3.6)
        mesh, air, times = self._mesh, np.array(self._air), np.array(self._times or self._numbers)
        largest = mean.max() or 1.0
        drawn = picture.tripcolor(
            *mesh.points.T, mesh.cells, facecolors=mean, cmap="Blues", vmin=0, vmax=largest
        )
        if len(breaths):
            picture.tricontour(*mesh.centroids.T, mean, [LUNG_LEVEL * largest], colors="0.2", linewidths=0.8)
            figure.colorbar(drawn, label="Z, the fall of κ", shrink=0.75)
        picture.plot(*self._body.domain.wall.exterior.xy, color="0.3", linewidth=0.7)
        for x, y, word in (
            (-1.1, 0.8, "right"),
            (1.1, 0.8, "left"),
            (0, 1.2, "ventral"),
            (0, -1.2, "dorsal"),
        ):
            picture.text(x, y, word, ha="center", va="center")
        picture.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
        picture.set_title(f"mean tidal image of {len(breaths)} breaths" if len(breaths) else "no breathing")
        picture.set_axis_off()
        curve.plot(times, air, color="0.2", linewidth=0.8)
        for rows, marker, colour, label in zip(breaths.T, "^v", COLOURS, ("start", "end")):
            curve.plot(
                times[rows], air[rows], marker, color=colour, markersize=4, label=f"{label} of inspiration"
            )
        curve.set(xlabel="time (s)" if self._times else "frame", ylabel="mean of −κ")
        curve.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
        figure.supxlabel(RESEARCH, fontsize="small")
        return figure
