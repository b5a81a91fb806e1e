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

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.raster import PIXEL
from eitshape.plotting.style import (
    PAGE_FONT_SIZE,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    letter_panels,
    new_figure,
    signed_colours,
)
from eitshape.plotting.verdicts import VERDICT_HEIGHT, add_verdict, show_verdict
from eitshape.shapes.shape import Shape

TRUE_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (3, 2))}
FOUND_LINE: dict[str, Any] = {"color": "#E69F00", "linewidth": 1.1}
HOLE_COLOUR = "0.75"
BAND_COLOUR = (0.9, 0.62, 0.0, 0.45)
LARGEST_PANEL, BAR_WIDTH, LEGEND_HEIGHT, HEADING_HEIGHT = 1.9, 0.6, 0.42, 0.22  # inches
SMALL_PANEL = 1.05  # inches, below which letters and lines are finer
TITLE_LINE, SMALL_TITLE_LINE = 0.12, 0.095  # inches
OVERSHOOT = 1.25  # the end of a line's colour scale, over the peak of its first panel
ARC_POINTS = 200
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


def panel_grid(
    rows: Sequence[tuple[Medium, Sequence[Panel]]], heading: str = "", peak: float = 0.0, found: str = "found"
) -> Figure:
    """The panels of a line share one colour scale, which the first of them sets unless a `peak` is given."""
    columns = max(len(panels) for _, panels in rows)
    top = HEADING_HEIGHT if heading else 0.0
    most_pitch = (PAGE_HEIGHT - LEGEND_HEIGHT - top) / len(rows)
    across = min(LARGEST_PANEL, (PAGE_WIDTH - BAR_WIDTH) / columns)
    title_lines = max(panel.title.count("\n") + 1 for _, panels in rows for panel in panels)
    small = min(across, most_pitch - title_lines * TITLE_LINE) < SMALL_PANEL
    title_height = 0.08 + title_lines * (SMALL_TITLE_LINE if small else TITLE_LINE)
    size = min(across, most_pitch - title_height)
    pitch = size + title_height
    height = pitch + (LEGEND_HEIGHT + top) / len(rows)
    figure, axes = new_figure(len(rows), columns, PAGE_WIDTH / columns, height, PAGE_FONT_SIZE)
    margin = 0.05 + (PAGE_WIDTH - BAR_WIDTH - columns * across) / 2 + (across - 0.94 * size) / 2
    figure.suptitle(heading, y=0.995, fontsize="medium")
    # Places are fixed in inches, so that no font can move a picture.
    figure.set_layout_engine("none")
    width, height = figure.get_size_inches()
    for (line, column), ax in np.ndenumerate(axes):
        left, bottom = margin + column * across, height - top - (line + 1) * pitch + 0.03
        ax.set_position([left / width, bottom / height, 0.94 * size / width, 0.94 * size / height])
        ax.set_axis_off()
    for (medium, panels), line_axes in zip(rows, axes):
        limit = OVERSHOOT * (peak or np.abs(panels[0].image).max())
        for panel, ax in zip(panels, line_axes):
            shown = draw_panel(ax, panel, medium, limit, thin=small)
            ax.title.set_fontsize("x-small" if small else "small")
        place = ax.inset_axes((1 + 0.1 / size, 0.1, 0.07 / size, 0.8))
        figure.colorbar(shown, cax=place, extend="both").ax.tick_params(labelsize="x-small")
    letter_panels(axes[:, 0] if small else [ax for ax in axes.flat if ax.images])
    handles = [Line2D([], [], **TRUE_LINE, label="true outline"), Line2D([], [], **FOUND_LINE, label=found)]
    handles = handles[: 1 + any(panel.found for _, panels in rows for panel in panels)]
    figure.legend(handles=handles, loc="lower center", ncols=2, frameon=False, title=MEANING)
    return figure


def flat_figure(panel: Panel, medium: Medium, electrodes: Array | None, limit: float) -> Figure:
    """One image in the user's units."""
    domain = medium.domain
    figure, [[ax]] = new_figure(1, 1, 5.6, 4.8 + VERDICT_HEIGHT)
    add_verdict(figure)
    show_verdict(figure, panel.verdict, panel.reasons)
    figure.colorbar(draw_panel(ax, panel, medium, limit), ax=ax, shrink=0.85, label=MEANING)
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


def draw_panel(ax: Axes, panel: Panel, medium: Medium, limit: float, thin: bool = False) -> AxesImage:
    domain = medium.domain
    (left, bottom), (right, top) = domain.to_user(np.array([[-1, -1], [1, 1]]))
    limit = limit or 1.0
    shown = ax.imshow(
        panel.image,
        signed_colours(),
        vmin=-limit,
        vmax=limit,
        extent=(left, right, bottom, top),
        interpolation="bilinear",
    )
    outline, *holes = _rings([Shape(domain.wall, 0)], domain)
    shown.set_clip_path(
        ax.add_patch(
            Patch(outline, fill=False, edgecolor="0.3", linewidth=0.7, clip_on=domain.window is not None)
        )
    )
    shown.sticky_edges.x[:], shown.sticky_edges.y[:] = [], []
    ax.add_collection(LineCollection(_rings(panel.found, domain), **FOUND_LINE))
    ax.add_collection(LineCollection(_rings(panel.true, domain), **TRUE_LINE))
    if thin:
        for lines in ax.collections:
            lines.set_linewidth(0.5)
    for hole in holes:
        ax.add_patch(Patch(hole, facecolor=HOLE_COLOUR, edgecolor="0.3", linewidth=0.7))
    _draw_medium(ax, medium)
    ax.set_title(panel.title, y=1)  # to find the place itself, Matplotlib would measure every tick
    ax.margins(0.01)
    ax.autoscale()
    show_window(ax, domain)
    return shown


def show_window(ax: Axes, domain: Domain) -> None:
    """Limits the axes to the part of a body that is imaged, if that is not all of it."""
    if domain.window is not None:
        # Where the body itself ends, there is room for the electrodes' numbers.
        margins = np.where(np.abs(domain.bounds) > domain.window + PIXEL, 0, 0.12)
        x, y = domain.to_user(np.array([[-1], [1]]) * (domain.window + margins)).T
        ax.set(xlim=x, ylim=y)


def _draw_medium(ax: Axes, medium: Medium) -> None:
    """The arc that carries the currents, and the interfaces of a known background."""
    if medium.arc is not None:
        ax.plot(
            *medium.domain.to_user(medium.arc_points(ARC_POINTS)).T, color="0.1", linewidth=2.5, clip_on=False
        )
    if len(borders := medium.domain.interfaces):
        ax.add_collection(LineCollection(list(medium.domain.to_user(borders)), color="0.5", linewidth=0.5))
    for item in medium.background.inclusions if medium.background else ():
        for line in shapely.get_parts(shapely.line_merge(item.region.boundary & medium.domain.wall)):
            ax.plot(*medium.domain.to_user(shapely.get_coordinates(line)).T, ":", color="0.35", linewidth=0.8)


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
    is_line = domain.window is not None  # whose numbers stand too close to show them all
    for number, (x, y) in list(enumerate(places, start=1))[:: 1 + is_line * len(places) // 12]:
        ax.text(x, y, str(number), ha="center", va="center", fontsize=8 if len(places) <= 32 else 5)
    ax.update_datalim(places)
    ax.autoscale()
    show_window(ax, domain)
