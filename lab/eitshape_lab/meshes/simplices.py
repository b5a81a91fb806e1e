"""Splits quadrilaterals, pyramids, wedges and hexahedra into triangles and tetrahedra.

Each four-sided face is split along the diagonal through its lowest node, so that two neighbours agree.
A solid is then the cone from its own lowest node over the faces without that node: the pulling triangulation.
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.triangle import signed_areas
from eitshape_lab.meshes.contents import Block

_FACES: dict[str, list[tuple[int, ...]]] = {
    "pyramid": [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
_HALVES = [[0, 1, 2], [0, 2, 3]]


def simplices_of(block: Block, plane_points: Array | None = None) -> tuple[Array, Array]:
    """Returns the simplices of a block, and the cell that each comes from. Those of a cell stand together.

    With `plane_points`, a quadrilateral that is not convex is split along the diagonal that lies inside it.
    """
    cells = block.corners
    if block.kind == "quad":
        pieces = _halves(cells) if plane_points is None else _inner_halves(cells, plane_points)
    elif block.kind in _FACES:
        faces = [
            _halves(cells[:, face]) if len(face) == 4 else cells[:, None, face] for face in _FACES[block.kind]
        ]
        triangles = np.concatenate(faces, axis=1)
        apexes = np.broadcast_to(cells.min(axis=1)[:, None, None], (*triangles.shape[:2], 1))
        pieces = np.concatenate([apexes, triangles], axis=2)
    else:
        return cells, np.arange(len(cells))
    # This drops the faces at the apex, and what collapses where a cell lists a node twice.
    is_proper = (np.diff(np.sort(pieces, axis=2), axis=2) > 0).all(axis=2)
    return pieces[is_proper], np.nonzero(is_proper)[0]


def _halves(quads: Array) -> Array:
    order = (quads.argmin(axis=1)[:, None] + np.arange(4)) % 4
    return np.take_along_axis(quads, order, axis=1)[:, _HALVES]


def _inner_halves(quads: Array, points: Array) -> Array:
    options = quads[:, _HALVES], np.roll(quads, 1, axis=1)[:, _HALVES]
    first, second = (
        signed_areas(points[item.reshape(-1, 3)]).reshape(-1, 2).prod(axis=1) for item in options
    )
    # The product of the two areas is negative outside, and small where one half is flat.
    return np.where((second > 2 * first)[:, None, None], options[1], options[0])
