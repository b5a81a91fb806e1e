"""pyEIT's one-step Gauss-Newton solver on one of our setups, for comparison. It needs the package pyeit."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.mesh import as_complex, as_points, straight_mesh
from eitshape.geometry.raster import Raster
from eitshape_lab.electrodes.setup import Setup

CELL_SIZE, POWER, LAMBDA = 0.07, 0.5, 0.01


class Peer:
    """For evenly spaced electrodes and pairs. Its electrodes are points, so driven values are left out."""

    def __init__(self, setup: Setup) -> None:
        from pyeit import mesh
        from pyeit.eit import jac, protocol

        theirs = mesh.create(len(setup.electrodes), h0=CELL_SIZE)
        drive, measure = (
            np.column_stack([p.argmax(axis=0), p.argmin(axis=0)]) for p in (setup.drive, setup.measure)
        )
        plan = protocol.PyEITProtocol(
            drive, np.tile(measure, (len(drive), 1, 1)), np.ones(setup.driven.size, bool)
        )
        self._solver, self._free = jac.JAC(theirs, plan), ~setup.driven.ravel()
        self._jacobian, self._voltages = self._solver.fwd.compute_jac()
        # Turn and mirror its mesh so that the electrodes lie where the setup has them.
        z, ours = as_complex(theirs.node), np.exp(1j * setup.electrodes.centers)
        first, second = z[theirs.el_pos[:2]]
        mirrored = np.angle(second / first) * np.angle(ours[1] / ours[0]) < 0
        z = ours[0] * ((z / first).conj() if mirrored else z / first)
        self._raster = Raster.over(
            straight_mesh(as_points(z), theirs.element[:, :: -1 if mirrored else 1]), UNIT_DISK
        )

    def image(self, frame: Array, reference: Array) -> Array:
        """For flattened grids. A change of the background is removed first, which helps it."""
        used = self._free & np.isfinite(frame - reference)
        frame, reference = frame[used], reference[used]
        change = frame * (reference @ reference) / (frame @ reference) - reference
        inverse = self._solver._compute_h(self._jacobian[used], POWER, LAMBDA, "kotre")
        return self._raster.image(-np.sign(self._voltages[used] @ reference) * inverse @ change)
