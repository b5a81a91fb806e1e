"""Pictures of κ in three dimensions: three slices through each object, and a view of the surfaces."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from scipy import ndimage
from skimage.measure import marching_cubes

from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_BALL, Domain, ExtrudedDomain
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.geometry.voxels import voxel_centers, voxel_indices, voxel_points
from eitshape.plotting.images import FOUND_LINE, MEANING, TRUE_LINE, Panel
from eitshape.plotting.style import SIGNED, new_figure, page_figure
from eitshape.plotting.verdicts import VERDICT_HEIGHT, add_verdict, show_verdict
from eitshape.shapes.shape import Shape

MOST_ROWS = 4  # objects with slices of their own
SMOOTHING = 0.8  # voxels; it hides their steps, and moves no surface
CONTOURS = (-0.999, -0.5, 1e-4, 0.5, 0.999)  # the heights of the lines that show a mesh, in its window
KINDS = {True: "#C0392B", False: "#2C6FB0"}  # conductive, or not


def solid_figure(panel: Panel, domain: Domain, electrodes: Array | None, limit: float) -> Figure:
    """Slices go through each of the largest objects."""
    shapes = sorted(panel.found, key=lambda shape: -shape.size)[:MOST_ROWS]
    rows = max(len(shapes), 1)
    figure, _ = new_figure(1, 1, 12.5, max(2.7 * rows, 4) + 0.9 + VERDICT_HEIGHT)
    figure.clear()
    add_verdict(figure)
    show_verdict(figure, panel.verdict, panel.reasons)
    grid = figure.add_gridspec(rows, 4, width_ratios=[1, 1, 1, 1.6])
    for row, center in enumerate([shape.center for shape in shapes] or [np.zeros(3)]):
        for column, normal in enumerate((2, 1, 0)):
            shown = _draw_slice(figure.add_subplot(grid[row, column]), panel, domain, center, normal, limit)
    figure.colorbar(shown, ax=figure.axes, location="bottom", shrink=0.5, aspect=40, label=MEANING)
    view = figure.add_subplot(grid[:, 3], projection="3d", computed_zorder=False)
    _draw_view(view, panel.found, domain, electrodes)
    view.zaxis.labelpad = 0  # the layout does not know of this label, which a long body pushes off the page
    view.set_title(panel.title, y=0.95)  # the layout leaves no room above a view that fills its height
    return figure


def solid_grid(lines: Sequence[Sequence[Panel]], name: str, domain: Domain = UNIT_BALL) -> Figure:
    """Draws, for each panel, three slices through the largest true object, and a view."""
    panels = [panel for line in lines for panel in line]
    figure, _ = page_figure(1, 1, 1.3 * len(panels) + 0.3)
    figure.clear()
    figure.set_layout_engine("constrained", w_pad=0.01, h_pad=0.02, wspace=0)
    grid = figure.add_gridspec(len(panels), 4, width_ratios=[1, 1, 1, 0.9])
    for row, panel in enumerate(panels):
        center = max(panel.true, key=lambda shape: shape.size).center if panel.true else np.zeros(3)
        axes, limit = (
            [figure.add_subplot(grid[row, column]) for column in range(3)],
            np.abs(panel.image).max(),
        )
        for ax, normal in zip(axes, (2, 1, 0)):
            shown = _draw_slice(ax, panel, domain, center, normal, limit or 1.0)
            ax.set(xticks=[], yticks=[])
            ax.spines[:].set(linewidth=0.5, color="0.6")
            ax.xaxis.labelpad = ax.yaxis.labelpad = 0
            for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
                text.set_fontsize("small")
        figure.colorbar(shown, ax=axes, shrink=0.6, pad=0.02).ax.tick_params(labelsize="x-small")
        view = figure.add_subplot(grid[row, 3], projection="3d", computed_zorder=False)
        _draw_view(view, panel.found, domain, None)
        view.set_axis_off()
        view.patch.set_visible(False)
        view.set_box_aspect((1, 1, 1) if domain.window is None else domain.window.copy(), zoom=1.3)
        view.set_title(panel.title.replace("\n(", " ("), fontsize="x-small")
    figure.suptitle(f"{name}: κ. Black dashes: the truth. Orange: found", fontsize="medium", wrap=True)
    return figure


def _draw_slice(
    ax: Axes, panel: Panel, domain: Domain, center: Array, normal: int, limit: float
) -> AxesImage:
    def cut(volume: Array) -> Array:
        return np.take(volume, voxel_indices(center)[2 - normal], axis=2 - normal)

    across, up = (axis for axis in range(3) if axis != normal)
    points = domain.to_user(cut(voxel_centers()))
    x, y, inside = points[..., across], points[..., up], domain.contains(cut(voxel_centers()))
    image = np.ma.masked_where(~inside, cut(panel.image))
    extent = x[0, 0], x[0, -1], y[-1, 0], y[0, 0]
    shown = ax.imshow(image, SIGNED, vmin=-limit, vmax=limit, extent=extent, interpolation="bilinear")
    lines: list[tuple[Array, dict[str, Any]]] = [(inside, {"color": "0.3", "linewidth": 0.7})]
    lines += [
        (cut(shape.mask), style)
        for shapes, style in ((panel.found, FOUND_LINE), (panel.true, TRUE_LINE))
        for shape in shapes
    ]
    for mask, style in lines:
        if mask.any() and not mask.all():
            smooth = ndimage.gaussian_filter(mask.astype(float), SMOOTHING)
            plural: dict[str, Any] = {f"{key}s": [value] for key, value in style.items()}
            ax.contour(x, y, smooth, [0.5], **plural)
    ax.set(xlim=(x[inside].min(), x[inside].max()), ylim=(y[inside].min(), y[inside].max()))
    place = round(domain.to_user(center)[normal], 2 - int(np.floor(np.log10(domain.radius)))) + 0
    ax.set(xlabel="xyz"[across], ylabel="xyz"[up], title=f"{'xyz'[normal]} = {place:.12g}")
    return shown


def _draw_view(ax: Any, shapes: Sequence[Shape], domain: Domain, electrodes: Array | None) -> None:
    frame = [domain.to_user(line) for line in _frame(domain)]
    ax.add_collection3d(Line3DCollection(frame, colors="0.55", linewidths=0.6))
    if electrodes is not None:
        outlines = domain.to_user(electrodes)
        ax.add_collection3d(
            Poly3DCollection(outlines, facecolors=(0, 0, 0, 0.06), edgecolors="0.25", linewidths=0.5)
        )
        for number, outline in enumerate(outlines, start=1):
            ax.text(*outline.mean(axis=0), f" {number}", fontsize=6, color="0.2", va="bottom")
    if shapes:
        surfaces = [domain.to_user(_triangles(shape)) for shape in shapes]
        colours = np.repeat([KINDS[shape.kappa > 0] for shape in shapes], list(map(len, surfaces)))
        lit = {"shade": True, "lightsource": LightSource(300, 50), "antialiased": False, "rasterized": True}
        ax.add_collection3d(Poly3DCollection(np.vstack(surfaces), facecolors=colours, **lit))
    low, high = np.vstack(frame).min(axis=0), np.vstack(frame).max(axis=0)
    ax.set(
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
        zlim=(low[2], high[2]),
        xlabel="x",
        ylabel="y",
        zlabel="z",
    )
    ax.set_box_aspect(high - low, zoom=0.78)
    ax.view_init(elev=50 if electrodes is None else 30)
    ax.locator_params(nbins=3)
    ax.grid(False)


def _triangles(shape: Shape) -> Array:
    smooth = ndimage.gaussian_filter(np.pad(shape.mask, 2).astype(float), SMOOTHING)
    corners, triangles, *_ = marching_cubes(smooth, min(0.5, smooth.max() / 2))
    return voxel_points(corners - 2)[triangles]


def _frame(domain: Domain) -> list[Array]:
    """Lines that show the body."""
    if isinstance(domain, SolidDomain):
        cuts = [(2, share * domain.window[2]) for share in CONTOURS] + [(0, 1e-4), (1, 1e-4)]
        lines = np.vstack([domain.surface.cut(axis, place) for axis, place in cuts])
        return list(np.clip(lines, -domain.window, domain.window))
    ring = np.array(domain.wall.simplify(1e-3).exterior.coords)
    if not isinstance(domain, ExtrudedDomain):
        return [np.insert(ring, axis, 0, axis=1) for axis in range(3)]
    floor, lid = (np.insert(ring, 2, height, axis=1) for height in (-domain.top, domain.top))
    every = max(1, len(ring) // 4)
    return [floor, lid, *np.stack([floor, lid], axis=1)[:-1:every]]
