"""The picture of a user's mesh with its numbered electrodes."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from eitshape.common.arrays import Array
from eitshape.io.atomic import atomic_file
from eitshape.plotting.images import draw_electrodes
from eitshape.plotting.style import new_figure, plain, save
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.outlines import outlines_of
from eitshape_lab.meshes.domains import label_of
from eitshape_lab.meshes.reading import UserMesh

BODY, ELECTRODE = (0.88, 0.9, 0.93), "#E69F00"
MOST_REGIONS = 9  # that get a colour of their own
FACING = 0.3  # the cosine from which an electrode is numbered in a view
# Each view looks from one end of an axis. The other two are the axes across and upwards.
VIEWS = [(2, 1, 0, 1), (1, -1, 0, 2), (0, 1, 1, 2), (1, 1, 0, 2), (0, -1, 1, 2), (2, -1, 0, 1)]


@rc_context()
def write_picture(file: UserMesh, electrodes: Electrodes | SurfaceElectrodes, path: Path, what: str) -> None:
    colours = np.tile(BODY, (len(file.mesh.cells), 1))
    regions = sorted(file.regions, key=lambda region: -len(region.members))[:MOST_REGIONS]
    regions = regions if len(regions) > 1 else []
    handles = []
    for region, colour in zip(regions, colormaps["Pastel1"].colors):  # type: ignore[attr-defined]
        colours[region.members] = colour
        handles.append(Patch(facecolor=colour, label=plain(f"region {label_of(region)}")))
    if isinstance(electrodes, Electrodes):
        figure = _plane_figure(file, electrodes, colours)
    else:
        figure = _solid_figure(electrodes, colours[file.mesh.boundary[1]])
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    figure.suptitle(f"The mesh, with {what}")
    with atomic_file(path) as draft:
        save(figure, draft, dpi=130)


def _plane_figure(file: UserMesh, electrodes: Electrodes, colours: Array) -> Figure:
    domain = electrodes.domain
    width, height = np.ptp(file.mesh.points, axis=0) if domain.window is None else domain.window
    figure, [[ax]] = new_figure(1, 1, 7, 1.5 + 5 * min(height / width, 1.2))
    ax.add_collection(_cells(file.mesh.corners, colours))
    draw_electrodes(ax, outlines_of(electrodes).points, electrodes.domain)
    ax.set(xlabel="x", ylabel="y", aspect="equal")
    return figure


def _solid_figure(electrodes: SurfaceElectrodes, colours: Array) -> Figure:
    """Has the view from above, and each other one in which some electrode is best seen."""
    cosines = np.array([sign * electrodes.normals[:, axis] for axis, sign, *_ in VIEWS])
    views = [VIEWS[place] for place in np.union1d(0, cosines.argmax(axis=0))]
    columns = min(len(views), 3)
    figure, axes = new_figure(
        -(-len(views) // columns), columns, 4.2 if columns > 1 else 7, 4.2 if columns > 1 else 6.5
    )
    for ax, view in zip(axes.flat, views):
        _draw_view(ax, electrodes, colours, *view)
    for ax in axes.flat[len(views) :]:
        ax.set_axis_off()
    return figure


def _draw_view(
    ax: Axes, electrodes: SurfaceElectrodes, colours: Array, axis: int, sign: int, across: int, up: int
) -> None:
    """Draws the triangles that face the viewer, the furthest first, within the part that is imaged."""
    domain, surface, plane = electrodes.domain, electrodes.domain.surface, [across, up]
    cosines = sign * surface.normals[:, axis]
    shown = np.flatnonzero(cosines > 0)
    shown = shown[np.argsort(sign * surface.corners[shown, :, axis].mean(axis=1))]
    lit = colours[shown] * (0.7 + 0.3 * cosines[shown, None])
    lit[electrodes.marks[shown] >= 0] = to_rgb(ELECTRODE)
    ax.add_collection(_cells(domain.to_user(surface.corners[shown])[..., plane], lit))
    facing = np.flatnonzero(sign * electrodes.normals[:, axis] > FACING)
    rims = domain.to_user(electrodes.rims()[facing[~electrodes.is_marked[facing]]])[..., plane]
    ax.add_collection(PolyCollection(list(rims), facecolors=ELECTRODE, edgecolors="0.2", linewidths=0.5))
    for electrode, (x, y) in zip(facing, domain.to_user(electrodes.middles[facing])[:, plane]):
        ax.text(x, y, str(electrode + 1), ha="center", va="center", fontsize=8 if len(facing) <= 32 else 6)
    limits = domain.to_user(np.outer([-1, 1], domain.window + 0.05))
    ax.set(xlim=limits[:, across], ylim=limits[:, up], xlabel="xyz"[across], ylabel="xyz"[up], aspect="equal")
    ax.locator_params(nbins=4)
    ax.set_title(f"from {'+' if sign > 0 else '−'}{'xyz'[axis]}")
    if np.cross(*np.eye(3)[plane])[axis] != sign:  # else the view would be a mirror image
        ax.invert_xaxis()


def _cells(corners: Array, colours: Array) -> PolyCollection:
    width = min(0.3, 15 / np.sqrt(max(len(corners), 1)))
    return PolyCollection(corners, facecolors=colours, edgecolors="0.45", linewidths=width)  # type: ignore[arg-type]
