"""Whether electrodes fit on a tank, and beside each other."""

from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import ExtrudedDomain
from eitshape_lab.electrodes.arcs import MIN_WIDTH
from eitshape_lab.electrodes.rectangles import WALL, RectangularElectrodes
from eitshape_lab.limits import check_electrodes

OVERHANG = 0.01  # radii, by which rounding may put a plate beyond its face


def checked_rectangles(
    domain: ExtrudedDomain, faces: Array, places: Array, sizes: Array
) -> RectangularElectrodes:
    check_electrodes(len(faces))
    if sizes.min() < MIN_WIDTH:
        raise InputError(f"an electrode must be at least {MIN_WIDTH * domain.radius:g} wide and high")
    plates = RectangularElectrodes(replace(domain, capped=bool(faces.any())), faces, places, sizes)
    offsets = np.abs(places[:, None] - places)
    along = offsets[faces == WALL, :, 0] % domain.perimeter
    offsets[faces == WALL, :, 0] = np.minimum(along, domain.perimeter - along)
    touching = (offsets - (sizes[:, None] + sizes) / 2 < MIN_WIDTH).all(axis=2) & (faces[:, None] == faces)
    for first, second in np.argwhere(np.triu(touching, 1)) + 1:
        raise InputError(
            f"electrodes {first} and {second} overlap or touch; "
            "check their places, and that width and height are in the units of the domain"
        )
    on_wall = np.abs(places[:, 1]) + sizes[:, 1] / 2 <= domain.top + OVERHANG
    on_floor = domain.wall.buffer(OVERHANG).covers(plates.rectangles)
    for number in np.flatnonzero(~np.where(faces == WALL, on_wall, on_floor)) + 1:
        raise InputError(
            f"electrode {number} reaches beyond the tank; check its place and size. z is 0 on the floor"
        )
    return plates
