"""A whole recording on one page: the total change, the objects' tracks and sizes, and the verdicts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.common.arrays import Array
from eitshape.plotting import verdicts
from eitshape.plotting.images import draw_electrodes
from eitshape.plotting.style import COLOURS, new_figure, plain
from eitshape.shapes.outcome import UNUSABLE
from eitshape.shapes.shape import SIZES
from eitshape.solving.body import Body

NAMED_TRACKS = 6  # the longest; the others are grey
FEW_FRAMES = 300  # get a marker each
MOST_FRAMES = 5000  # that are drawn; a page shows no more
_LAYOUT_WITHOUT_OBJECTS = {"mosaic": [["change"], ["verdict"]], "height_ratios": [4, 1]}


class Overview:
    """Keeps three numbers for each frame, and the objects of evenly spaced ones."""

    def __init__(self, body: Body, name: str, count: int, searched: bool) -> None:
        self._body, self._name, self._searched = body, plain(name), searched
        self._size = SIZES[body.domain.dimension]
        self._coordinates = "xyz"[: body.domain.dimension]
        self._timed, self._added = False, 0
        self._stride = 1 + (count - 1) // MOST_FRAMES
        self._times, self._changes = np.zeros(count), np.zeros(count)
        self._verdicts = np.zeros(count, np.uint8)  # places among the verdicts' colours
        self._tracks: dict[tuple[int, str], list[tuple[float, ...]]] = defaultdict(list)

    def add(self, frames: Sequence[Mapping[str, Any]], kappas: Array) -> None:
        """`frames` are entries of summary.json."""
        volumes = self._body.space.mesh.volumes
        for frame, change in zip(frames, kappas @ volumes / volumes.sum()):
            row, self._timed = self._added, "time" in frame
            self._times[row] = frame.get("time", frame["frame"])
            self._changes[row] = np.nan if frame["verdict"] == UNUSABLE else change
            self._verdicts[row] = list(verdicts.COLOURS).index(frame["verdict"])
            if row % self._stride == 0:
                for key, item in zip(frame["ids"], frame["objects"]):
                    sighting = row // self._stride, item[self._size], *item["center"]
                    self._tracks[key, item["kind"]].append(sighting)
            self._added += 1

    def figure(self) -> Figure:
        figure, _ = new_figure(1, 1, 11, 6.2 if self._searched else 3.6)
        figure.clear()
        layout: Any = self._layout() if self._searched else _LAYOUT_WITHOUT_OBJECTS
        axes = figure.subplot_mosaic(**layout)
        axes["change"].set_title(f"{self._name}, {len(self._times)} frames")
        few = len(self._times) <= FEW_FRAMES
        shown = _extremes(self._changes, self._stride)
        marker = "." if few else ""
        axes["change"].plot(self._times[shown], self._changes[shown], color="0.1", linewidth=1, marker=marker)
        axes["change"].set_ylabel("total change\n(mean κ)")
        self._draw_verdicts(axes["verdict"])
        if self._searched:
            self._draw_tracks(axes, 4 if few else 1.5)
            self._draw_wall(axes["map"])
        for name in sorted(axes.keys() - {"verdict", "map"}):
            axes[name].sharex(axes["verdict"])
            axes[name].tick_params(labelbottom=False)
        return figure

    def _layout(self) -> dict[str, Any]:
        """Returns the mosaic: the plots against time, each on a row of its own, and the map beside them."""
        heights = {"change": 4, "size": 3, **dict.fromkeys(self._coordinates, 2), "verdict": 1.6}
        mosaic = [[name, "map"] for name in heights]
        return {"mosaic": mosaic, "width_ratios": [3, 2], "height_ratios": list(heights.values())}

    def _draw_tracks(self, axes: Mapping[str, Axes], dot: float) -> None:
        longest = sorted(self._tracks, key=lambda key: -len(self._tracks[key]))
        groups = [
            (f"{key[0]}: {key[1]}", [key], COLOURS[rank]) for rank, key in enumerate(longest[:NAMED_TRACKS])
        ]
        if len(longest) > NAMED_TRACKS:
            groups.append(("others", longest[NAMED_TRACKS:], "0.7"))
        for label, keys, colour in reversed(groups):
            rows, sizes, *places = np.vstack([_with_gaps(self._tracks[key]) for key in keys]).T
            times = np.take(self._times, self._stride * rows.astype(int))
            style: dict[str, Any] = {"color": colour, "linewidth": 0.8, "marker": ".", "markersize": dot}
            for name, values in (("size", sizes), *zip(self._coordinates, places)):
                axes[name].plot(times, values, **style)
            axes["map"].plot(*places[:2], label=label, **style)
        axes["size"].set(ylabel=self._size, ylim=(0, None))
        domain = self._body.domain
        for name, middle in zip(self._coordinates, domain.center):
            axes[name].set(ylabel=name, ylim=(middle - domain.radius, middle + domain.radius))
        if groups:
            axes["map"].legend(
                loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False, reverse=True
            )

    def _draw_verdicts(self, ax: Axes) -> None:
        for level, colour in enumerate(verdicts.COLOURS.values()):
            rows = np.flatnonzero(self._verdicts == level)
            times = self._times[rows[np.unique(rows // self._stride, return_index=True)[1]]]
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


def _extremes(values: Array, stride: int) -> Array:
    """The places of the lowest and the highest of every `stride` values, so that thinning hides no peak."""
    blocks = np.pad(np.nan_to_num(values), (0, -len(values) % stride), mode="edge").reshape(-1, stride)
    starts = stride * np.arange(len(blocks))
    return np.unique([starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)])


def _with_gaps(track: list[tuple[float, ...]]) -> Array:
    """NaN breaks the line where the object was not seen, and at its end."""
    rows = np.array(track)
    ends = np.flatnonzero(np.diff(rows[:, 0], append=np.inf) > 1) + 1
    gap = [0] + [np.nan] * (rows.shape[1] - 1)
    return np.insert(rows, ends, gap, axis=0)
