"""The domain, the electrodes and the degree of a stored result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from eitshape import lab
from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape.inverse.spaces import Space
from eitshape.io.results.media import restored_medium, stored_medium
from eitshape.solving.body import Body

ROUND = 1e-6  # relative; the nodes of a round wall are this near to one circle


def stored_body(body: Body) -> dict[str, Any]:
    """All but `radius` and `center` is in unit coordinates."""
    electrodes = {} if body.electrodes is None else {"electrodes": body.electrodes.stored}
    return {"degree": body.space.degree} | stored_medium(body.medium) | electrodes


def restored_body(stored: Mapping[str, Any] | None, points: Array, cells: Array) -> Body:
    """The first release stored only the mesh, from which the wall then follows."""
    medium = Medium(_wall_of(points, cells)) if stored is None else restored_medium(stored)
    domain, listed = medium.domain, (stored or {}).get("electrodes")
    electrodes = lab.restored_outlines(domain, listed) if listed else None
    unit, degree = domain.to_unit(points), (stored or {}).get("degree", 0)
    # Only the paper's disk has curved cells. Their last two corners lie on the wall.
    is_disk = stored is not None and not listed and domain.dimension == 2 and domain.outline is None
    on_wall = np.abs(np.linalg.norm(unit, axis=1) - 1) < ROUND
    curved = on_wall[cells[:, 1:]].all(axis=1) & is_disk
    mesh = (Mesh if domain.dimension == 2 else Tetrahedra)(
        unit, cells, curved, is_irregular="mesh" in (stored or {})
    )
    return Body(Space(mesh, degree), medium, electrodes)


def _wall_of(points: Array, cells: Array) -> Domain:
    wall = shapely.get_coordinates(shapely.coverage_union_all(shapely.polygons(points[cells])).exterior)
    radii = np.linalg.norm(wall, axis=1)
    return Domain(float(radii.mean())) if np.ptp(radii) < ROUND * radii.mean() else Domain.from_outline(wall)
