"""A recording and a setup, brought together."""

from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape_lab.devices.recording import Recording
from eitshape_lab.electrodes.channels import with_channels
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.protocols import pair_patterns
from eitshape_lab.electrodes.setup import Setup, Stated


def voltages_for(recording: Recording, setup: Setup) -> tuple[Array, Setup]:
    """The values, and the setup that describes them: a file that names its electrodes brings its patterns."""
    values, channels, count = recording.values, recording.channels, len(setup.electrodes)
    if channels is None:
        return values, setup
    if recording.preset is not None and channels.max() + 1 != count:
        raise InputError(f"this device has {channels.max() + 1} electrodes, but the setup has {count}")
    if keeps_patterns(recording, setup):
        return values, setup
    # A driven electrode's potential is mostly that of its contact and cable, so it is used only if asked for.
    drop_driven = recording.saturated_drive and setup.stated.driven != "kept"
    gains = recording.own_gains or None if setup.stated.gains is None else setup.stated.gains
    if (channels[:, 3] < 0).all():
        setup = replace(setup, drive=pair_patterns(channels[::count, :2], count), places=None)
        values = _differences(values.reshape(len(values), -1, count), setup.measure)
        setup = replace(
            setup, stated=Stated("electrode-1", "injection", "kept", gains=gains, injections=True)
        )
        driven = setup.driven.ravel()
    else:
        setup = with_channels(replace(setup, stated=replace(setup.stated, gains=gains)), channels)
        driven = setup.driven.ravel()[usual_layout(setup).places]
    return (np.where(driven, np.nan, values) if drop_driven else values), setup


def keeps_patterns(recording: Recording, setup: Setup) -> bool:
    """Whether the setup has another drive than the device's usual one, which its file does not state."""
    if recording.states_patterns or recording.channels is None or recording.preset is None:
        return False
    usual = pair_patterns(recording.channels[:, :2], len(setup.electrodes))
    return not {*map(tuple, usual.T != 0)} <= {*map(tuple, setup.drive.T != 0)}


def _differences(potentials: Array, measure: Array) -> Array:
    lost = np.isnan(potentials) @ (measure != 0)
    return np.where(lost, np.nan, np.nan_to_num(potentials) @ measure).reshape(len(potentials), -1)
