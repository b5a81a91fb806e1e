"""The picture and the animation of a result, gathered frame by frame in bounded memory."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from eitshape.arrays import Array
from eitshape.geometry.plates import Plates
from eitshape.geometry.raster import pixel_centers
from eitshape.plotting.images import Panel, redraw, tank_figure
from eitshape.plotting.style import plain, save
from eitshape.shapes.methods import Solution
from eitshape.shapes.problem import Body
from eitshape.shapes.uncertainty import probability_of
from eitshape.shapes.verdict import Outcome

MOST_FRAMES = 100  # in an animation; a longer series is thinned evenly
BAND = 5, 95  # per cent; the outline lies between them 9 times in 10
Frame = tuple[int, Array, Outcome]


def body_figure(panel: Panel, body: Body, limit: float) -> Figure:
    electrodes = body.electrodes
    if body.domain.dimension == 2 and not isinstance(electrodes, Plates):
        return tank_figure(panel, body.domain, electrodes, limit)
    from eitshape.plotting.solids import solid_figure  # it is slow to import

    return solid_figure(
        panel, body.domain, electrodes if isinstance(electrodes, Plates) else None, limit or 1.0
    )


class Pictures:
    """The still shows the strongest frame, whose peak sets the one colour scale."""

    def __init__(self, body: Body, name: str, numbers: Sequence[int], total: int) -> None:
        """For the frames with these `numbers`, out of a file of `total`."""
        self._body, self._name, self._numbers, self._total = body, plain(name), numbers, total
        frames = len(numbers)
        self._wanted = set(np.linspace(0, frames - 1, min(frames, MOST_FRAMES)).round().astype(int).tolist())
        self._kept: list[Frame] = []
        self._limit = -1.0
        self.strongest: Frame

    def add(self, first: int, solution: Solution) -> None:
        for row, kappa in enumerate(self._body.space.cell_means(solution.coefficients)):
            frame = (first + row, kappa.astype(np.float32), solution.outcome(row))
            if first + row in self._wanted:
                self._kept.append(frame)
            if (peak := np.abs(self._body.raster.to_nodes @ kappa).max()) > self._limit:
                self._limit, self.strongest = peak, frame

    def write(self, still: Path, animation: Path) -> None:
        domain = self._body.domain
        # Without an object, a scale that fits the image would only magnify noise.
        limit = self._limit if self.strongest[2].shapes else max(self._limit, 0.1)
        figure = body_figure(self._panel(self.strongest), self._body, limit)
        save(figure, still, dpi=150)
        if len(self._numbers) == 1 or domain.dimension == 3:
            return
        figure.set_layout_engine("none")
        figure.set_dpi(80)
        canvas = FigureCanvasAgg(figure)

        def rendered(frame: Frame) -> Image.Image:
            redraw(figure, self._panel(frame), domain)
            canvas.draw()
            return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

        palette = rendered(self.strongest).quantize(256, Image.Quantize.MAXCOVERAGE)
        images = (rendered(frame).quantize(palette=palette, dither=Image.Dither.NONE) for frame in self._kept)
        next(images).save(animation, save_all=True, append_images=images, duration=100, loop=0)

    def _band(self, outcome: Outcome) -> Array | None:
        if not outcome.bands:
            return None
        inside = self._body.domain.contains(pixel_centers())
        chances = probability_of(outcome.shapes, outcome.bands, inside).max(axis=0)
        return (chances >= BAND[0]) & (chances <= BAND[1])

    def _panel(self, frame: Frame) -> Panel:
        index, kappa, outcome = frame
        title = self._name + (f", frame {self._numbers[index]} of {self._total}" if self._total > 1 else "")
        title += ": no object found" if outcome.usable and not outcome.shapes else ""
        image = self._body.raster.image(kappa)
        return Panel(
            title,
            image,
            outcome.shapes,
            verdict=outcome.verdict,
            reasons=outcome.reasons,
            band=self._band(outcome),
        )
