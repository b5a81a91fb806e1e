"""Phantoms as plain values, for JSON."""

from typing import Any

import numpy as np
import shapely

from eitshape.geometry.fields import PixelField
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape.io.results.archives import packed, unpacked


def stored_phantom(phantom: Phantom) -> Any:
    """A plain phantom is the list of its inclusions. A function is stored by its values on pixels."""
    inclusions = [
        (_stored(item.region), _plain(item.conductivity), item.power) for item in phantom.inclusions
    ]
    if phantom.field is None and phantom.background is None:
        return inclusions
    stored: dict[str, Any] = {"inclusions": inclusions}
    if phantom.field is not None:
        values = phantom.field.sampled().values
        stored["field"] = len(values) if values.ndim == 2 else values.shape[:2], packed(values, "<f8")
    if phantom.background is not None:
        stored["background"] = stored_phantom(phantom.background)
    return stored


def restored_phantom(stored: Any) -> Phantom:
    stored = stored if isinstance(stored, dict) else {"inclusions": stored}
    inclusions = tuple(
        Inclusion(_restored(region), complex(*sigma) if isinstance(sigma, list) else sigma, *rest)
        for region, sigma, *rest in stored["inclusions"]
    )
    field = None
    if "field" in stored:
        rows, text = stored["field"]
        field = PixelField(unpacked(text, "<f8").reshape(*np.atleast_1d(rows), -1))
    return Phantom(
        inclusions, field, restored_phantom(stored["background"]) if "background" in stored else None
    )


def _plain(conductivity: float | complex) -> Any:
    return [conductivity.real, conductivity.imag] if isinstance(conductivity, complex) else conductivity


def _stored(region: shapely.Polygon | ImplicitSolid) -> Any:
    if isinstance(region, ImplicitSolid):
        return [region.kind, region.center.tolist(), region.sizes.tolist(), region.axes.tolist()]
    return region.wkb.hex().upper()  # as `wkb_hex`, but several times faster


def _restored(stored: Any) -> shapely.Polygon | ImplicitSolid:
    if isinstance(stored, str):
        return shapely.from_wkb(bytes.fromhex(stored))
    return ImplicitSolid(stored[0], *map(np.array, stored[1:]))
