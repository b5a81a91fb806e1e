"""Electrodes as the plain polygons that eitshape draws and stores."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eitshape.geometry.domain import Domain, ExtrudedDomain
from eitshape.solving.body import ElectrodeOutlines
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.kinds import AnyElectrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.rectangles import RectangularElectrodes

ARC_POINTS = 9
# With points halfway along two sides, so that it follows a curved wall.
SQUARE = np.array([[-1, -1], [0, -1], [1, -1], [1, 1], [0, 1], [-1, 1]]) / 2


def outlines_of(electrodes: AnyElectrodes) -> ElectrodeOutlines:
    if isinstance(electrodes, SurfaceElectrodes):
        return ElectrodeOutlines(electrodes.rims(), {"rims": electrodes.rims().tolist()})
    if isinstance(electrodes, Electrodes):
        along = electrodes.ends[:, :1] + np.outer(electrodes.widths, np.linspace(0, 1, ARC_POINTS))
        points = electrodes.domain.wall_points(along.ravel()).reshape(*along.shape, 2)
        names = ["centers", "widths"]
    else:
        points = electrodes.points(electrodes.sizes[:, None] * SQUARE)
        names = ["faces", "places", "sizes"]
    return ElectrodeOutlines(points, {name: getattr(electrodes, name).tolist() for name in names})


def restored_outlines(domain: Domain, stored: Mapping[str, Any]) -> ElectrodeOutlines:
    arrays = {name: np.array(values) for name, values in stored.items()}
    if "rims" in arrays:
        return ElectrodeOutlines(arrays["rims"], stored)
    if isinstance(domain, ExtrudedDomain):
        return outlines_of(RectangularElectrodes(domain, **arrays))
    return outlines_of(Electrodes(domain, **arrays))
