"""The domain, the arc and the background of a stored result."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain, ExtrudedDomain
from eitshape.geometry.medium import Medium
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.geometry.surface import Surface
from eitshape.io.results.archives import packed, unpacked
from eitshape.io.results.phantoms import restored_phantom, stored_phantom


def stored_medium(medium: Medium) -> dict[str, Any]:
    domain = medium.domain
    stored: dict[str, Any] = {"radius": domain.radius, "center": list(map(float, domain.center))}
    if domain.outline is not None:
        stored["outline"] = shapely.get_coordinates(domain.outline.exterior).tolist()
    if domain.holes:
        stored["holes"] = [shapely.get_coordinates(ring).tolist() for ring in domain.holes]
    if domain.mesh is not None:
        stored["mesh"] = _digest(domain.mesh.points, domain.mesh.cells, domain.conductivities)
    if isinstance(domain, SolidDomain):
        used, triangles = np.unique(domain.surface.triangles, return_inverse=True)
        stored["surface"] = packed(domain.surface.points[used], "<f8"), packed(triangles, "<i4")
        stored["bare_sides"] = domain.bare_sides.tolist()
    if domain.window is not None:
        stored["window"] = domain.window.tolist()
    if isinstance(domain, ExtrudedDomain):
        stored |= {"top": domain.top, "capped": domain.capped}
    if medium.start or medium.arc:
        stored |= {"start": medium.start, "arc": medium.arc}
    if medium.background is not None:
        stored["background"] = stored_phantom(medium.background)
    return stored


def restored_medium(stored: Mapping[str, Any]) -> Medium:
    background = restored_phantom(stored["background"]) if "background" in stored else None
    return Medium(_domain(stored), stored.get("start", 0.0), stored.get("arc"), background)


def _digest(*arrays: Array | None) -> str:
    """Tells one mesh from another. The mesh itself is stored with the image."""
    digest = hashlib.sha256()
    for array in (array for array in arrays if array is not None):
        digest.update(array.tobytes())
    return digest.hexdigest()


def _domain(stored: Mapping[str, Any]) -> Domain:
    outline = shapely.Polygon(stored["outline"], stored.get("holes")) if "outline" in stored else None
    common = float(stored["radius"]), tuple(stored["center"]), outline
    if "surface" in stored:
        points, triangles = (
            unpacked(text, dtype).reshape(-1, 3) for text, dtype in zip(stored["surface"], ("<f8", "<i4"))
        )
        window, bare_sides = np.array(stored["window"]), np.reshape(stored["bare_sides"], (-1, 4))
        return SolidDomain(*common, surface=Surface(points, triangles), window=window, bare_sides=bare_sides)
    if "window" in stored:
        return Domain(*common, window=np.array(stored["window"]))
    return ExtrudedDomain(*common, stored["top"], stored["capped"]) if "top" in stored else Domain(*common)
