"""The sizes of a rig that are refused before any memory is taken."""

from eitshape.common.errors import InputError

MIN_ELECTRODES, MAX_ELECTRODES = 4, 128
LEAST_VALUES = 5  # of a frame
MAX_CHANNELS = 20_000
MAX_TANK_CELLS = 300_000  # in 3D


def check_electrodes(count: int) -> None:
    if not MIN_ELECTRODES <= count <= MAX_ELECTRODES:
        raise InputError(f"there must be {MIN_ELECTRODES} to {MAX_ELECTRODES} electrodes, not {count}")
