"""The domain, the arc and the background of a stored result."""

from collections.abc import Mapping
from typing import Any

import shapely

from eitshape.geometry.domain import Domain, ExtrudedDomain
from eitshape.geometry.medium import Medium
from eitshape.io.results.phantoms import restored_phantom, stored_phantom


def stored_medium(medium: Medium) -> dict[str, Any]:
    domain = medium.domain
    stored: dict[str, Any] = {"radius": domain.radius, "center": list(map(float, domain.center))}
    if domain.outline is not None:
        stored["outline"] = shapely.get_coordinates(domain.outline.exterior).tolist()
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


def _domain(stored: Mapping[str, Any]) -> Domain:
    outline = shapely.Polygon(stored["outline"]) if "outline" in stored else None
    common = float(stored["radius"]), tuple(stored["center"]), outline
    return ExtrudedDomain(*common, stored["top"], stored["capped"]) if "top" in stored else Domain(*common)
