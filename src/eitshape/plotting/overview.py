"""A whole recording on one page: the total change, the objects' tracks and sizes, and the verdicts."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.arrays import Array
from eitshape.plotting import verdicts
from eitshape.plotting.images import draw_electrodes
from eitshape.plotting.style import COLOURS, new_figure, plain
from eitshape.shapes.body import Body
from eitshape.shapes.shape import SIZES
from eitshape.shapes.solution import UNUSABLE

NAMED_TRACKS = 6  # the longest; the others are grey
FEW_FRAMES = 300  # get a marker each
_LAYOUT = [["change", "map"], ["size", "map"], ["x", "map"], ["y", "map"], ["verdict", "map"]]


class Overview:
    """Gathered frame by frame, in a few numbers for each."""

    def __init__(self, body: Body, name: str) -> None:
        self._body, self._name = body, plain(name)
        self._size = SIZES[body.domain.dimension]
        self._timed = False
        self._times: list[float] = []
        self._changes: list[float] = []
        self._verdicts: list[str] = []
        self._tracks: dict[tuple[int, str], list[tuple[float, ...]]] = defaultdict(list)

    def add(self, frame: Mapping[str, Any], kappa: Array) -> None:
        """`frame` is an entry of summary.json."""
        self._timed = "time" in frame
        for key, item in zip(frame["ids"], frame["objects"]):
            self._tracks[key, item["kind"]].append((len(self._times), item[self._size], *item["center"][:2]))
        self._times.append(frame.get("time", frame["frame"]))
        usable = frame["verdict"] != UNUSABLE
        self._changes.append(
            float(np.average(kappa, weights=self._body.space.mesh.volumes)) if usable else np.nan
        )
        self._verdicts.append(frame["verdict"])

    def figure(self) -> Figure:
        figure, _ = new_figure(1, 1, 11, 6.2)
        figure.clear()
        axes = figure.subplot_mosaic(_LAYOUT, width_ratios=[3, 2], height_ratios=[4, 3, 2, 2, 1.6])  # type: ignore[arg-type]
        axes["change"].set_title(f"{self._name}, {len(self._times)} frames")
        few = len(self._times) <= FEW_FRAMES
        axes["change"].plot(self._times, self._changes, color="0.1", linewidth=1, marker="." * few)
        axes["change"].set_ylabel("total change\n(mean κ)")
        self._draw_tracks(axes, 4 if few else 1.5)
        self._draw_verdicts(axes["verdict"])
        self._draw_wall(axes["map"])
        for name in ("change", "size", "x", "y"):
            axes[name].sharex(axes["verdict"])
            axes[name].tick_params(labelbottom=False)
        return figure

    def _draw_tracks(self, axes: Mapping[str, Axes], dot: float) -> None:
        longest = sorted(self._tracks, key=lambda key: -len(self._tracks[key]))
        groups = [
            (f"{key[0]}: {key[1]}", [key], COLOURS[rank]) for rank, key in enumerate(longest[:NAMED_TRACKS])
        ]
        groups += [("others", longest[NAMED_TRACKS:], "0.7")] * (len(longest) > NAMED_TRACKS)
        for label, keys, colour in reversed(groups):
            rows, sizes, x, y = np.vstack([_with_gaps(self._tracks[key]) for key in keys]).T
            times = np.take(self._times, rows.astype(int))
            style: dict[str, Any] = {"color": colour, "linewidth": 0.8, "marker": ".", "markersize": dot}
            for name, values in (("size", sizes), ("x", x), ("y", y)):
                axes[name].plot(times, values, **style)
            axes["map"].plot(x, y, label=label, **style)
        axes["size"].set(ylabel=self._size, ylim=(0, None))
        (left, bottom), (right, top) = self._body.domain.center[:2] + self._body.domain.radius * np.array(
            [[-1], [1]]
        )
        axes["x"].set(ylabel="x", ylim=(left, right))
        axes["y"].set(ylabel="y", ylim=(bottom, top))
        if groups:
            axes["map"].legend(
                loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False, reverse=True
            )

    def _draw_verdicts(self, ax: Axes) -> None:
        for level, (verdict, colour) in enumerate(verdicts.COLOURS.items()):
            times = np.array(self._times)[np.array(self._verdicts) == verdict]
            ax.plot(times, np.full(len(times), level), "|", color=colour, markersize=7, markeredgewidth=1.5)
        ax.set_yticks(range(len(verdicts.COLOURS)), list(verdicts.COLOURS))
        ax.set(ylim=(len(verdicts.COLOURS) - 0.4, -0.6), xlabel="time (s)" if self._timed else "frame")

    def _draw_wall(self, ax: Axes) -> None:
        domain = self._body.domain
        ax.plot(
            *(np.array(domain.wall.exterior.coords) * domain.radius + domain.center[:2]).T,
            color="0.3",
            linewidth=0.7,
        )
        if self._body.electrodes is not None and domain.dimension == 2:
            draw_electrodes(ax, self._body.electrodes.points, domain)
        ax.set(aspect="equal", xlabel="x", ylabel="y", title="tracks of the centres")
        ax.spines[["top", "right"]].set_visible(False)


def _with_gaps(track: list[tuple[float, ...]]) -> Array:
    """NaN breaks the line where the object was not seen, and at its end."""
    rows = np.array(track)
    ends = np.flatnonzero(np.diff(rows[:, 0], append=np.inf) > 1) + 1
    return np.insert(rows, ends, [0, np.nan, np.nan, np.nan], axis=0)
