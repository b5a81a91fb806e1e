"""What one frame says about the rig: how it lists its values, its background and its contacts."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.messages import Messages
from eitshape_lab.calibration.fit import Calibration, calibrate
from eitshape_lab.calibration.reading import Reading, find_reading, with_leak
from eitshape_lab.electrodes.kinds import AnyModel
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.limits import LEAST_VALUES


@dataclass(frozen=True, eq=False)
class CalibratedRig:
    setup: Setup  # with the leak that was found
    reading: Reading
    grid: Array  # of the frame, with NaN where there is nothing to use
    calibration: Calibration
    messages: Messages


def calibrate_rig(setup: Setup, model: AnyModel, frame: Array, is_reference: bool) -> CalibratedRig:
    body, messages = model.with_contacts(setup.contact), Messages()
    fields = body.fields()
    transfer = body.transfer(fields)
    setup = with_leak(setup, transfer, frame)
    reading = find_reading(setup, transfer, frame, is_reference, messages)
    grid = np.where(setup.avoiding(setup.dropped), reading.grids(frame), np.nan)
    if np.isfinite(grid).sum() < LEAST_VALUES:
        raise InputError("fewer than five values are left, which is too few; use more electrodes")
    return CalibratedRig(setup, reading, grid, calibrate(setup, model, fields, grid, is_reference), messages)
