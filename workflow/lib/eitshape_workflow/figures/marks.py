"""Reads what one of Matplotlib's artists draws."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import Normalize
from matplotlib.contour import ContourSet
from matplotlib.image import AxesImage, BboxImage, FigureImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import ConnectionPatch, FancyArrowPatch, Patch
from matplotlib.path import Path
from matplotlib.quiver import QuiverKey
from matplotlib.table import Table
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Transform

from eitshape.common.arrays import Array
from eitshape_workflow.figures.drawing import Mark
from eitshape_workflow.figures.looks import colour_scale, dashes_of, hue_of, look_of, numbers_in

CURVE_SAMPLES = np.linspace(0, 1, 7)[1:]
IMAGE_STEPS = 1024  # up to the end of its colour scale; finer ones would only take room
LABEL_SHARE = 0.1  # of a contour's extent, which the gap for its label may take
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
        yield _image(artist, ax)
        clip: Any = artist.get_clip_path()
        if ax is not None and clip is not None:
            path = ax.transData.inverted().transform_path(clip.get_fully_transformed_path())
            yield Mark("paths", "the clipping path", arrays={"points": _join_paths([_flatten_curves(path)])})
    elif isinstance(artist, Text):
        yield from _text(artist, ax)
    elif isinstance(artist, Table):
        for _, cell in sorted(artist.get_celld().items()):
            yield look_of(cell)
            yield from _text(cell.get_text(), None)
    elif isinstance(artist, QuiverKey):
        yield Mark("text", arrays={"arrows": numbers_in([artist.U])}, words=words_of(artist.text))
    elif hasattr(artist, "_functions"):  # a secondary axis, whose ticks are layout
        yield _secondary_axis(artist)
    else:
        if hasattr(artist, "size_bar"):  # a scale bar, whose length is in the units of the data
            yield Mark("text", arrays={"sizes": numbers_in([artist.size_bar.get_children()[0].get_width()])})
        for part in artist.findobj(lambda item: isinstance(item, Text | BboxImage) and item.get_visible()):
            yield from marks_of(part, None)


def words_of(text: Text) -> str:
    """Returns a visible text on one line, since where it breaks is layout."""
    return " ".join(text.get_text().split()) if text.get_visible() else ""


def _secondary_axis(axis: Any) -> Mark:
    """Returns the label of an axis in other units, and what it makes of a few numbers."""
    with np.errstate(all="ignore"):
        converted = numbers_in(axis._functions[0](np.array([0.5, 1.0, 2.0])))
    words = " ".join(filter(None, [words_of(axis.xaxis.label), words_of(axis.yaxis.label)]))
    return Mark("text", arrays={"sizes": converted}, words=words)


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
        mark.style |= {"steps": line.get_drawstyle(), "marked": str(line.get_markevery())}
    return mark


def _patch(patch: Patch, ax: Axes | None) -> Mark:
    mark = look_of(patch)
    if isinstance(patch, FancyArrowPatch) and (ends := patch._posA_posB) is not None:  # type: ignore[attr-defined]
        # Its path has a head that is measured in points.
        mark.kind, mark.style = "line", {"line": mark.style["line"], "marker": "None"}
        _place(mark, numbers_in(ends), patch.get_data_transform(), ax)
        return mark
    path = patch.get_patch_transform().transform_path(patch.get_path())
    _place(mark, _join_paths([_flatten_curves(path)]), patch.get_data_transform(), ax)
    return mark


def _contours(contours: ContourSet) -> Iterator[Mark]:
    """Yields the levels with their colours, and then the lines of each level."""
    levels = colour_scale(contours)
    levels.arrays["values"] = numbers_in(contours.levels)
    levels.style |= {"filled": contours.filled, "line": dashes_of(contours)}
    yield levels
    if hasattr(contours, "do_3d_projection"):
        lines = [numbers_in(vertices) for vertices, _ in contours._3dverts_codes]  # type: ignore[attr-defined]
    else:
        lines = [_join_paths([path]) for path in contours.get_paths()]
    for points in lines:
        share = LABEL_SHARE if contours.labelTexts else 0
        yield Mark("paths", style={"filled": False}, arrays={"points": points}, layout_share=share)


def _collection(collection: Any, ax: Axes | None) -> Mark:
    if (surface := _surface_of(collection)) is not None:
        return surface
    values = collection.get_array()
    if values is not None:
        collection.autoscale_None()
        mark = colour_scale(collection)
        mark.arrays["values"] = numbers_in(values)
        mark.style["filled"] = hasattr(collection, "get_sizes") or not hasattr(collection, "get_segments")
    else:
        mark = look_of(collection)
    if isinstance(collection, QuadMesh):
        mark.kind, mark.arrays["points"] = "mesh", numbers_in(collection.get_coordinates())
    elif hasattr(collection, "_offsets3d"):
        mark.kind, mark.arrays["points"] = "marks", numbers_in(collection._offsets3d).T
        mark.arrays["sizes"] = _sizes_of(collection)
    elif ax is not None and collection.get_offset_transform().contains_branch(ax.transData):
        mark.kind = "marks"
        _place(mark, numbers_in(collection.get_offsets()), collection.get_offset_transform(), ax)
        mark.arrays |= _extents_of(collection)
    else:
        _place(mark, _join_paths(collection.get_paths()), collection.get_transform(), ax)
    return mark


def _extents_of(marks: Any) -> dict[str, Array]:
    """Returns what a set of marks shows at its points, besides colours."""
    if hasattr(marks, "U"):
        return {"arrows": numbers_in([marks.U, marks.V]).T}
    if hasattr(marks, "get_widths"):
        return {"sizes": numbers_in([marks.get_widths(), marks.get_heights()]), "angles": marks.get_angles()}
    return {"sizes": _sizes_of(marks), "symbols": _join_paths(marks.get_paths())}


def _sizes_of(marks: Any) -> Array:
    """Returns the sizes of marks that each have their own. One size for all is layout."""
    sizes = numbers_in(marks.get_sizes())
    return sizes if len(sizes) > 1 else np.zeros(0)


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
    mark = Mark("surface", arrays={"points": np.unique(corners, axis=0)})
    if collection.get_array() is not None:
        mark.arrays["colours"] = colour_scale(collection).arrays["colours"]
    return mark


def _image(image: Any, ax: Axes | None) -> Mark:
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
    if np.ndim(image.get_alpha()):
        mark.arrays["opacity"] = numbers_in(image.get_alpha())
    if hasattr(image, "_Ax"):  # its rows and columns are uneven
        mark.arrays |= {"columns": numbers_in(image._Ax), "rows": numbers_in(image._Ay)}
    if isinstance(image, AxesImage):
        left, right, bottom, top = image.get_extent()
        first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
        _place(mark, numbers_in([[left, first], [right, last]]), image.get_transform(), ax)
    return mark


def _text(text: Text, ax: Axes | None) -> Iterator[Mark]:
    """Yields a text, with its place if that is a point of the data."""
    mark = Mark("text", arrays={"colours": hue_of(text)}, words=words_of(text))
    if ax is not None and hasattr(text, "get_position_3d"):
        mark.arrays["points"] = numbers_in([text.get_position_3d()])
    elif ax is not None and isinstance(text, Annotation):
        if isinstance(text.xycoords, str) and text.xycoords == "data":
            mark.arrays["points"] = numbers_in(
                [[text.convert_xunits(text.xy[0]), text.convert_yunits(text.xy[1])]]
            )
            if text.arrow_patch is not None and text.anncoords == "data":
                mark.arrays["points"] = np.vstack([mark.arrays["points"], text.get_unitless_position()])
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


def _flatten_curves(path: Path) -> Path:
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


def _join_paths(paths: Iterable[Path]) -> Array:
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
