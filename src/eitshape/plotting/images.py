"""Pictures of κ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon as Patch
from matplotlib.patches import Rectangle

from eitshape.arrays import Array
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.raster import PIXEL
from eitshape.plotting.style import SIGNED, new_figure
from eitshape.plotting.verdicts import VERDICT_HEIGHT, add_verdict, show_verdict
from eitshape.shapes.shape import Shape

TRUE_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (3, 2))}
FOUND_LINE: dict[str, Any] = {"color": "#E69F00", "linewidth": 1.1}
BAND_COLOUR = (0.9, 0.62, 0.0, 0.45)
MEANING = "κ  (blue: more resistive, red: more conductive)"


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    image: Array  # on the pixel grid
    found: Sequence[Shape] = ()
    true: Sequence[Shape] = ()
    verdict: str = ""
    reasons: Sequence[str] = ()
    band: Array | None = None  # the pixels in which an outline may lie


def panel_grid(rows: Sequence[Sequence[Panel]]) -> Figure:
    """Each panel has its own colour bar, centred on zero, because α changes the height of κ."""
    size = 2.1  # inches
    figure, axes = new_figure(len(rows), max(map(len, rows)), size + 0.6, size + 0.5 + 0.5 / len(rows))
    # Places are fixed in inches, so that no font can move a picture.
    figure.set_layout_engine("none")
    width, height = figure.get_size_inches()
    for (line, column), ax in np.ndenumerate(axes):
        left, bottom = 0.05 + column * (size + 0.6), height - (line + 1) * (size + 0.5) + 0.05
        ax.set_position([left / width, bottom / height, size / width, size / height])
        ax.set_axis_off()
    for row, row_axes in zip(rows, axes):
        for panel, ax in zip(row, row_axes):
            shown = draw_panel(ax, panel, UNIT_DISK, np.abs(panel.image).max())
            bar = figure.colorbar(shown, cax=ax.inset_axes((1.02, 0.12, 0.04, 0.76)))
            bar.ax.set_title("κ", y=1)
            bar.ax.tick_params(labelsize=7)
    handles = [Line2D([], [], **TRUE_LINE, label="true outline"), Line2D([], [], **FOUND_LINE, label="found")]
    handles = handles[: 1 + any(panel.found for row in rows for panel in row)]
    figure.legend(handles=handles, loc="lower center", ncols=2, frameon=False, title=MEANING)
    return figure


def flat_figure(panel: Panel, domain: Domain, electrodes: Array | None, limit: float) -> Figure:
    """One image in the user's units."""
    figure, [[ax]] = new_figure(1, 1, 5.6, 4.8 + VERDICT_HEIGHT)
    add_verdict(figure)
    show_verdict(figure, panel.verdict, panel.reasons)
    figure.colorbar(draw_panel(ax, panel, domain, limit), ax=ax, shrink=0.85, label=MEANING)
    band = ax.imshow(_band_image(panel), extent=ax.images[0].get_extent(), interpolation="bilinear")
    band.sticky_edges.x[:], band.sticky_edges.y[:] = [], []
    ax.autoscale()
    if panel.band is not None:
        handle = Rectangle(
            (0, 0), 1, 1, color=BAND_COLOUR, linewidth=0, label="where the outline lies, 9 times in 10"
        )
        figure.legend(
            handles=[handle], loc="lower right", bbox_to_anchor=(1, 0.115), frameon=False, fontsize=8
        )
    if electrodes is not None:
        draw_electrodes(ax, electrodes, domain)
        ax.margins(0.03)
    ax.set(xlabel="x", ylabel="y")
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def redraw(figure: Figure, panel: Panel, domain: Domain) -> None:
    """Put another frame into a `flat_figure`."""
    ax = figure.axes[0]
    ax.images[0].set_data(panel.image)
    ax.images[1].set_data(_band_image(panel))
    ax.collections[0].set_paths(_rings(panel.found, domain))  # type: ignore[arg-type]
    ax.title.set_text(panel.title)
    show_verdict(figure, panel.verdict, panel.reasons)


def draw_panel(ax: Axes, panel: Panel, domain: Domain, limit: float) -> AxesImage:
    (left, bottom), (right, top) = domain.to_user(np.array([[-1, -1], [1, 1]]))
    limit = limit or 1.0
    shown = ax.imshow(
        panel.image,
        SIGNED,
        vmin=-limit,
        vmax=limit,
        extent=(left, right, bottom, top),
        interpolation="bilinear",
    )
    outline = domain.to_user(np.array(domain.wall.simplify(PIXEL / 20).exterior.coords))
    shown.set_clip_path(
        ax.add_patch(Patch(outline, fill=False, edgecolor="0.3", linewidth=0.7, clip_on=False))
    )
    shown.sticky_edges.x[:], shown.sticky_edges.y[:] = [], []
    ax.add_collection(LineCollection(_rings(panel.found, domain), **FOUND_LINE))
    ax.add_collection(LineCollection(_rings(panel.true, domain), **TRUE_LINE))
    ax.set_title(panel.title, y=1)  # to find the place itself, Matplotlib would measure every tick
    ax.margins(0.01)
    ax.autoscale()
    return shown


def _band_image(panel: Panel) -> Array:
    image = np.zeros((1, 1, 4) if panel.band is None else (*panel.band.shape, 4)) + BAND_COLOUR
    image[..., 3] *= 0 if panel.band is None else panel.band
    return image


def _rings(shapes: Sequence[Shape], domain: Domain) -> list[Array]:
    rings = (ring for shape in shapes for ring in shapely.get_rings(shape.region.simplify(PIXEL / 20)))
    return [domain.to_user(np.array(ring.coords)) for ring in rings]


def draw_electrodes(ax: Axes, arcs: Array, domain: Domain) -> None:
    """Numbered, from counter-clockwise arcs (electrodes, points, 2) in unit coordinates."""
    lines = list(domain.to_user(arcs))
    ax.add_collection(LineCollection(lines, color="0.15", linewidth=3, capstyle="projecting"))
    along = arcs[:, -1] - arcs[:, 0]
    outward = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    places = domain.to_user(arcs[:, arcs.shape[1] // 2] + 0.08 * outward)
    for number, (x, y) in enumerate(places, start=1):
        ax.text(x, y, str(number), ha="center", va="center", fontsize=8 if len(places) <= 32 else 5)
    ax.update_datalim(places)
    ax.autoscale()
