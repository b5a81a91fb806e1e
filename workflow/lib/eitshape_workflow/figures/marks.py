"""Reads what one of Matplotlib's artists draws."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import Normalize, to_rgba, to_rgba_array
from matplotlib.contour import ContourSet
from matplotlib.image import AxesImage, BboxImage, FigureImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import ConnectionPatch, FancyArrowPatch, Patch
from matplotlib.path import Path
from matplotlib.table import Table
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Transform

from eitshape.arrays import Array
from eitshape_workflow.figures.drawing import Mark

COLOUR_SAMPLES = np.linspace(0, 1, 9)  # by which a colour map is known
CURVE_SAMPLES = np.linspace(0, 1, 7)[1:]
IMAGE_STEPS = 1024  # up to the end of its colour scale; finer ones would only take room
LAYOUT_SLACK = 0.1  # an arrow's head and the gap for a contour's label are measured in points
GAP = np.full((1, 2), np.nan)


def marks_of(artist: Artist, ax: Axes | None) -> Iterator[Mark]:
    """Yields the marks of an artist in an Axes, or in the figure itself. Any other kind gives its texts."""
    if isinstance(artist, ConnectionPatch) or artist.get_label() == "_indicate_inset":
        return  # both only follow the layout
    if isinstance(artist, Line2D):
        yield _line(artist, ax)
    elif isinstance(artist, Patch):
        yield _patch(artist, ax)
    elif isinstance(artist, ContourSet):
        yield from _contours(artist)
    elif isinstance(artist, Collection):
        yield _collection(artist, ax)
    elif isinstance(artist, AxesImage | FigureImage | BboxImage):
        yield _image(artist)
    elif isinstance(artist, Text):
        yield from _text(artist, ax)
    elif isinstance(artist, Table):
        for _, cell in sorted(artist.get_celld().items()):
            yield from _text(cell.get_text(), None)
    else:
        for part in artist.findobj(lambda item: isinstance(item, Text | BboxImage) and item.get_visible()):
            yield from marks_of(part, None)


def words_of(text: Text) -> str:
    """Returns a visible text on one line, since where it breaks is layout."""
    return " ".join(text.get_text().split()) if text.get_visible() else ""


def look_of(artist: Any) -> Mark:
    """Returns the colours and the style of a line, a patch or a collection, without its points."""
    if isinstance(artist, Line2D):
        marker = artist.get_marker()
        style: dict[str, Any] = {
            "line": artist.get_linestyle(),
            "marker": marker if isinstance(marker, str) else "other",
        }
        colours = [to_rgba(artist.get_color(), artist.get_alpha()), to_rgba(artist.get_markerfacecolor())]
        return Mark("line", style=style, arrays={"colours": np.array(colours)})
    faces, edges = (to_rgba_array(colours) for colours in (artist.get_facecolor(), artist.get_edgecolor()))
    style = {"filled": bool(faces[:, 3].any()), "hatch": artist.get_hatch(), "line": _dashes_of(artist)}
    return Mark("paths", style=style, arrays={"colours": faces if style["filled"] else edges})


def colour_scale(mappable: Any) -> Mark:
    """Returns the colour map and the ends of the scale, on which an artist shows its values."""
    ends = [np.nan if end is None else end for end in mappable.get_clim()]
    arrays = {"scale": numbers_in(ends), "colours": mappable.get_cmap()(COLOUR_SAMPLES)}
    return Mark("paths", style={"norm": type(mappable.norm).__name__}, arrays=arrays)


def numbers_in(values: Any) -> Array:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _dashes_of(artist: Patch | Collection) -> str:
    style: Any = artist.get_linestyle()
    is_solid = (
        style in ("-", "solid") if isinstance(artist, Patch) else all(dashes is None for _, dashes in style)
    )
    return "-" if is_solid else "--"


def _line(line: Line2D, ax: Axes | None) -> Mark:
    mark = look_of(line)
    if hasattr(line, "get_data_3d"):
        mark.arrays["points"] = numbers_in(line.get_data_3d()).T
    elif isinstance(line, AxLine):  # its ends follow the limits
        first, second = numbers_in(line.get_xy1()), line.get_xy2()
        mark.arrays["points"] = numbers_in(
            [first, np.add(first, (1, line.get_slope())) if second is None else second]
        )
    else:
        _place(mark, numbers_in(line.get_xydata()), line.get_transform(), ax)
        mark.style["steps"] = line.get_drawstyle()
    return mark


def _patch(patch: Patch, ax: Axes | None) -> Mark:
    mark = look_of(patch)
    path = patch.get_patch_transform().transform_path(patch.get_path())
    _place(mark, _joined([_flattened(path)]), patch.get_data_transform(), ax)
    if isinstance(patch, FancyArrowPatch):
        mark.slack = LAYOUT_SLACK
    return mark


def _contours(contours: ContourSet) -> Iterator[Mark]:
    """Yields the levels with their colours, and then the lines of each level."""
    levels = colour_scale(contours)
    levels.arrays["values"] = numbers_in(contours.levels)
    levels.style |= {"filled": contours.filled, "line": _dashes_of(contours)}
    yield levels
    if hasattr(contours, "do_3d_projection"):
        lines = [numbers_in(vertices) for vertices, _ in contours._3dverts_codes]  # type: ignore[attr-defined]
    else:
        lines = [_joined([path]) for path in contours.get_paths()]
    for points in lines:
        slack = LAYOUT_SLACK if contours.labelTexts else 0
        yield Mark("paths", style={"filled": False}, arrays={"points": points}, slack=slack)


def _collection(collection: Any, ax: Axes | None) -> Mark:
    if (surface := _surface_of(collection)) is not None:
        return surface
    values = collection.get_array()
    if values is not None:
        collection.autoscale_None()
        mark = colour_scale(collection)
        mark.arrays["values"] = numbers_in(values)
        mark.style["filled"] = hasattr(collection, "get_sizes") or not hasattr(collection, "get_segments")
    elif hasattr(collection, "_offsets3d"):  # its colours come shaded and sorted by depth
        mark = Mark("marks")
    else:
        mark = look_of(collection)
    if isinstance(collection, QuadMesh):
        mark.kind, mark.arrays["points"] = "mesh", numbers_in(collection.get_coordinates())
    elif hasattr(collection, "_offsets3d"):
        mark.kind, mark.arrays["points"] = "marks", numbers_in(collection._offsets3d).T
    elif ax is not None and collection.get_offset_transform().contains_branch(ax.transData):
        mark.kind = "marks"
        _place(mark, numbers_in(collection.get_offsets()), collection.get_offset_transform(), ax)
        mark.arrays |= _extents_of(collection)
    else:
        _place(mark, _joined(collection.get_paths()), collection.get_transform(), ax)
    return mark


def _extents_of(marks: Any) -> dict[str, Array]:
    """Returns what a set of marks shows at its points, besides colours."""
    if hasattr(marks, "U"):
        return {"arrows": numbers_in([marks.U, marks.V]).T}
    if hasattr(marks, "get_widths"):
        return {"sizes": numbers_in([marks.get_widths(), marks.get_heights()]), "angles": marks.get_angles()}
    return {"sizes": numbers_in(marks.get_sizes()), "symbols": _joined(marks.get_paths())}


def _surface_of(collection: Any) -> Mark | None:
    """Returns the corners of lines or polygons in space. Matplotlib has no public way to them."""
    if hasattr(collection, "_segments3d"):
        corners = np.vstack([np.zeros((0, 3)), *map(numbers_in, collection._segments3d)])
    elif hasattr(collection, "_faces"):
        corners = numbers_in(collection._faces)[
            ~np.broadcast_to(collection._invalid_vertices, collection._faces.shape[:2])
        ]
    elif hasattr(collection, "_vec"):  # before Matplotlib 3.11
        corners = numbers_in(collection._vec)[:3].T
    else:
        return None
    return Mark("surface", arrays={"points": np.unique(corners, axis=0)})


def _image(image: Any) -> Mark:
    values = numbers_in(image.get_array())
    if values.ndim == 3:  # colours, as whole numbers or as shares
        is_whole = image.get_array().dtype.kind in "iu"
        mark = Mark("image", arrays={"pixels": np.round(values if is_whole else 255 * values) / 256})
    else:
        mark = colour_scale(image)
        reach = np.fmin(
            np.abs(mark.arrays["scale"]).max(), np.abs(values[np.isfinite(values)]).max(initial=0)
        )
        if type(image.norm) is Normalize and reach > 0:
            step = 2 ** np.floor(np.log2(reach / IMAGE_STEPS))
            values = np.round(values / step) * step + 0.0
        mark.kind, mark.arrays["values"] = "image", values
    if isinstance(image, AxesImage):
        left, right, bottom, top = image.get_extent()
        first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
        mark.arrays["points"] = numbers_in([[left, first], [right, last]])
    return mark


def _text(text: Text, ax: Axes | None) -> Iterator[Mark]:
    """Yields a text, with its place if that is a point of the data."""
    mark = Mark("text", words=words_of(text))
    if ax is not None and hasattr(text, "get_position_3d"):
        mark.arrays["points"] = numbers_in([text.get_position_3d()])
    elif ax is not None and isinstance(text, Annotation):
        if isinstance(text.xycoords, str) and text.xycoords == "data":
            mark.arrays["points"] = numbers_in(
                [[text.convert_xunits(text.xy[0]), text.convert_yunits(text.xy[1])]]
            )
    elif ax is not None and text.get_transform() == ax.transData:
        mark.arrays["points"] = numbers_in([text.get_unitless_position()])
    if mark.words or getattr(text, "arrow_patch", None):
        yield mark


def _place(mark: Mark, points: Array, transform: Transform, ax: Axes | None) -> None:
    """Gives a mark its points, in the coordinates of the data where it has them."""
    if ax is None:
        mark.in_data = [False, False]
    elif transform.contains_branch(ax.transData):
        if transform != ax.transData and len(points):
            points = (transform - ax.transData).transform(points)
    else:
        mark.in_data = [transform == ax.get_xaxis_transform(), transform == ax.get_yaxis_transform()]
    mark.arrays["points"] = points


def _flattened(path: Path) -> Path:
    """Replaces the curves of a path by short lines, since their control points do not lie on them."""
    if path.codes is None or not np.isin(path.codes, (Path.CURVE3, Path.CURVE4)).any():
        return path
    vertices, codes = [], []
    pieces: Any = path.iter_bezier()
    for curve, code in pieces:
        points = curve(CURVE_SAMPLES if curve.degree > 1 else [1.0])
        vertices.append(points)
        codes += [code if code == Path.MOVETO else Path.LINETO] * len(points)
    return Path(np.vstack(vertices), codes)


def _joined(paths: Iterable[Path]) -> Array:
    """Returns the vertices of all paths, with a gap after each of their parts."""
    parts = [np.zeros((0, 2))]
    for path in paths:
        vertices = numbers_in(path.vertices)
        if path.codes is None:
            parts += [vertices, GAP]
            continue
        codes = np.asarray(path.codes)
        starts = np.flatnonzero(codes == Path.MOVETO)
        for start, end in zip(starts, [*starts[1:], len(codes)]):
            is_closed = codes[end - 1] == Path.CLOSEPOLY  # and then the last vertex means nothing
            parts += [vertices[start : end - 1], vertices[start if is_closed else end - 1][None], GAP]
    return np.vstack(parts)
