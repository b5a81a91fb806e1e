"""The orders in which rigs list the values of a frame, and simulated frames in the usual one."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.phantom import Phantom
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.extruded.model import extruded_transfers
from eitshape_lab.electrodes.grids import ListedGrid
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.meshed.simulation import meshed_transfers
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.electrodes.protocols import touched
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.electrodes.setup import GROUPINGS, ORDERS, Setup

LISTED = "listed"


@dataclass(frozen=True, eq=False)
class Layout:
    places: Array  # of each listed value in the flattened grid
    shape: tuple[int, ...]
    order: str
    grouping: str
    driven: str
    omitted: str = "none"  # what else is not listed

    @property
    def listed(self) -> Array:
        return np.isfinite(self.grids(np.zeros(len(self.places))))

    def grids(self, frames: Array) -> Array:
        """NaN where nothing is listed."""
        grids = np.full((*frames.shape[:-1], np.prod(self.shape)), np.nan, dtype=frames.dtype)
        grids[..., self.places] = frames
        return grids.reshape(*frames.shape[:-1], *self.shape)

    def __str__(self) -> str:
        if self.order == LISTED:
            return "the listed channels"
        omitted = "" if self.omitted == "none" else f", omitted: {self.omitted}"
        return f"order: {self.order}, grouping: {self.grouping}, driven: {self.driven}{omitted}"


@lru_cache(maxsize=8)
def layouts_of(setup: Setup) -> list[Layout]:
    """All that the setup's statements allow, the most usual first."""
    stated = setup.stated
    if isinstance(setup.grid, ListedGrid):
        return [Layout(setup.grid.listed, setup.driven.shape, LISTED, "injection", "kept")]
    injections, count = setup.driven.shape
    in_a_ring = count == len(setup.electrodes) and touched(setup.measure).sum(axis=0).max() <= 2
    orders = ORDERS if setup.by_pairs and in_a_ring else ("electrode-1",)
    drivens = ("dropped", "kept") if setup.by_pairs else ("kept",)
    choices = (
        [stated.driven] if stated.driven else drivens,
        [stated.order] if stated.order else orders,
        [stated.grouping] if stated.grouping else GROUPINGS,
    )
    found = []
    for (omitted, wanted), driven, order, grouping in product(_omissions(setup).items(), *choices):
        if omitted != "none" and driven == "kept" or stated.omitted not in (None, omitted):
            continue
        first = setup.drive.argmax(axis=0)[:, None] * (order == "source")
        places = count * np.arange(injections)[:, None] + (first + np.arange(count)) % count
        listed = ~setup.driven.ravel()[places] | (driven == "kept")
        listed &= wanted.ravel()[places]
        if grouping == "injection":
            chosen = places[listed]
        elif np.ptp(listed.sum(axis=1)) == 0:
            chosen = places[listed].reshape(injections, -1).T.ravel()
        else:
            continue
        if len(chosen):
            found.append(Layout(chosen, setup.driven.shape, order, grouping, driven, omitted))
    if not found:
        raise InputError(
            "with these patterns, `driven`, `grouping` and `omitted` leave no way to list the values"
        )
    return found


def _omissions(setup: Setup) -> dict[str, Array]:
    """The grids of the values that protocols list: all, or all but some that they do without."""
    found = {"none": np.ones(setup.driven.shape, dtype=bool)}
    if not setup.by_pairs or setup.grounded:
        return found
    if np.array_equal(setup.drive, setup.measure):
        later = np.triu(found["none"])
        found |= {"reciprocals": later, "non-reciprocals": later.T}
    return found | {"beside-drive": ~setup.near_drive(1), "two-beside-drive": ~setup.near_drive(2)}


def usual_layout(setup: Setup) -> Layout:
    return layouts_of(setup)[0]


def solid_transfers(
    phantom: Phantom, electrodes: RectangularElectrodes | SurfaceElectrodes, contacts: Array | float
) -> tuple[Array, Array]:
    """Simulates the transfer matrices of a body in space, with and without the phantom."""
    if isinstance(electrodes, RectangularElectrodes):
        return extruded_transfers(phantom, electrodes, contacts)
    return meshed_transfers(phantom, electrodes, contacts)


def simulate_frames(phantom: Phantom, setup: Setup) -> tuple[Array, Array]:
    """The listed voltages with and without the phantom, for a current of 1 and a background of 1."""
    if not isinstance(setup.electrodes, Electrodes):
        transfers = solid_transfers(phantom, setup.electrodes, setup.contact)
    else:
        full, empty = simulate_transfer(
            replace(phantom, background=setup.background), setup.electrodes, setup.contact
        )
        # The change comes from one mesh, and the reference is the same whatever the phantom.
        reference = simulate_transfer(
            Phantom((), background=setup.background), setup.electrodes, setup.contact
        )[1]
        transfers = reference + full - empty, reference
    data, reference = setup.voltages(np.array(transfers)).reshape(2, -1)
    return data[usual_layout(setup).places], reference[usual_layout(setup).places]
