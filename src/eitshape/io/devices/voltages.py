"""Electrode voltages from any file or folder."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, located
from eitshape.io.devices.sciospec import read_eit
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.values import whole
from eitshape.rig.protocols import pair_patterns
from eitshape.rig.setup import Setup, Stated


def read_voltages(source: Source, setup: Setup) -> tuple[Array, Setup]:
    """The values, and the setup that describes them: a Sciospec file brings its own injections."""
    paths = _eit_files(source.path)
    if not paths:
        return read_array(source, usual=setup.variables), setup
    # A driven electrode's potential is mostly that of its contact and cable, so it is used only if asked for.
    keep_driven = setup.stated.driven == "kept"
    count = len(setup.electrodes)
    frames: list[Array] = []
    for path in paths:
        with located(path):
            pairs, potentials = read_eit(path, count, whole(source.variable or 1))
            drive = pair_patterns(pairs, count)
            if frames and not np.array_equal(drive, setup.drive):
                raise InputError(
                    f"its injections differ from those of {paths[0].name}; the file may be cut off"
                )
        setup = replace(
            setup, drive=drive, stated=Stated("electrode-1", "injection", "kept", gains=setup.stated.gains)
        )
        values = np.nan_to_num(potentials) @ setup.measure
        lost = (np.isnan(potentials) @ (setup.measure != 0)) | (setup.driven & (not keep_driven))
        frames.append(np.where(lost, np.nan, values).ravel())
    return np.array(frames), setup


def _eit_files(path: Path) -> list[Path]:
    """In the order of the numbers in their names."""
    found = [item for item in (path.iterdir() if path.is_dir() else [path]) if item.suffix.lower() == ".eit"]
    return sorted(found, key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(20), item.name))
