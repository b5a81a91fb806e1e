"""Sheffield Mk 1 .raw: no header, and records of 104 floats, which the hardware has levelled."""

from eitshape.common.mapped import in_double
from eitshape_lab.devices.recording import Recording, adjacent_channels, check_magnitudes, whole_frames

NAME = "Sheffield Mk 1"


def read_sheffield(raw: bytes) -> Recording:
    values, warnings = whole_frames(raw, 416, "<f4")
    check_magnitudes(values, NAME)
    channels = adjacent_channels(half=True)
    return Recording(
        NAME,
        in_double(values),
        channels,
        "sheffield",
        states_patterns=False,
        own_gains=True,
        warnings=warnings,
    )
