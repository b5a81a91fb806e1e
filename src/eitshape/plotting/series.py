"""The picture and the animation of a result, gathered frame by frame in bounded memory."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.plotting.images import Panel, draw_electrodes, draw_panel, flat_figure, redraw
from eitshape.plotting.style import plain, save
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.shape import Shape
from eitshape.solving.body import Body

MOST_FRAMES = 100  # in an animation; a longer series is thinned evenly
BAND = 5, 95  # per cent; the outline lies between them 9 times in 10
LEAST_EMPTY_SCALE = 0.1


def body_figure(panel: Panel, body: Body, limit: float) -> Figure:
    electrodes = None if body.electrodes is None else body.electrodes.points
    if body.domain.dimension == 2:
        return flat_figure(panel, body.medium, electrodes, limit)
    from eitshape.plotting.solids import solid_figure  # it is slow to import

    return solid_figure(panel, body.domain, electrodes, limit or 1.0)


class Frame(NamedTuple):
    row: int
    kappa: Array
    outcome: Outcome
    band: Array | None


class Pictures:
    """The still shows the strongest frame, whose peak sets the one colour scale."""

    def __init__(self, body: Body, name: str, numbers: Sequence[int], searched: bool) -> None:
        self._searched = searched
        self._body, self._name, self._numbers = body, plain(name), numbers
        spread = np.linspace(0, len(numbers) - 1, min(len(numbers), MOST_FRAMES))
        self._wanted = set(spread.round().astype(int).tolist()) if body.domain.dimension == 2 else set()
        self._kept: list[Frame] = []
        self._limit = -1.0
        self.strongest: Frame

    def add(
        self,
        first: int,
        coefficients: Array,
        outcomes: Sequence[Outcome],
        probability: Array | None,
        rows: Iterable[int],
    ) -> None:
        """Takes these `rows` of a run of frames that starts with the series' `first`."""
        for row in rows:
            kappa = self._body.space.cell_means(coefficients[row])
            chances = None if probability is None else probability[row].max(axis=0)
            band = (
                None if chances is None or not chances.any() else (chances >= BAND[0]) & (chances <= BAND[1])
            )
            frame = Frame(first + row, kappa.astype(np.float32), outcomes[row], band)
            if frame.row in self._wanted:
                self._kept.append(frame)
            if (peak := np.abs(self._body.raster.to_nodes @ kappa).max()) > self._limit:
                self._limit, self.strongest = peak, frame

    @rc_context()
    def still(self, true: Sequence[Shape] = ()) -> Figure:
        return self._figure(true)

    def _figure(self, true: Sequence[Shape] = ()) -> Figure:
        return body_figure(replace(self._panel(self.strongest), true=true), self._body, self._scale)

    def draw(self, ax: Axes, true: Sequence[Shape]) -> Figure:
        """Into a user's axes, whose figure and style are otherwise left alone."""
        if not isinstance(ax, Axes) or self._body.domain.dimension == 3:
            raise InputError("ax must be one Matplotlib Axes, for a result in two dimensions")
        draw_panel(ax, replace(self._panel(self.strongest), true=true), self._body.medium, self._scale)
        if self._body.electrodes is not None:
            draw_electrodes(ax, self._body.electrodes.points, self._body.domain)
        return cast(Figure, ax.figure)

    @property
    def _scale(self) -> float:
        """Without an object, a scale that fits the image would only magnify noise."""
        if self.strongest.outcome.shapes or not self._searched and self._limit:
            return self._limit
        return max(self._limit, LEAST_EMPTY_SCALE)

    @rc_context()
    def write(self, still: Path, animation: Path) -> None:
        figure = self._figure()
        save(figure, still, dpi=150)
        if len(self._kept) < 2:
            return
        figure.set_dpi(80)
        canvas, ax = FigureCanvasAgg(figure), figure.axes[0]
        # Ticks and labels take most of the time, so they are drawn once.
        changing = [*ax.images, *ax.patches, *ax.collections, ax.title, *figure.texts]
        for artist in changing:
            artist.set_visible(False)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)

        def rendered(frame: Frame) -> Image.Image:
            redraw(figure, self._panel(frame), self._body.domain)
            canvas.restore_region(background)
            for artist in changing:
                artist.set_visible(True)
                figure.draw_artist(artist)
            return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

        palette = rendered(self.strongest).quantize(256, Image.Quantize.MAXCOVERAGE)
        images = (rendered(frame).quantize(palette=palette, dither=Image.Dither.NONE) for frame in self._kept)
        next(images).save(animation, save_all=True, append_images=images, duration=100, loop=0)

    def _panel(self, frame: Frame) -> Panel:
        outcome, title = frame.outcome, self._name
        if self._numbers[-1] > 1:
            title += f", frame {self._numbers[frame.row]}"
        if self._searched and outcome.usable and not outcome.shapes:
            title += ": no object found"
        image = self._body.raster.image(frame.kappa)
        return Panel(
            title, image, outcome.shapes, verdict=outcome.verdict, reasons=outcome.reasons, band=frame.band
        )
