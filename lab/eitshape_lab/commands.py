"""The lab's part of `eitshape inspect` and `eitshape simulate`."""

import sys
import textwrap
from pathlib import Path

import yaml

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.progress import announced
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.exports import write_array
from eitshape.io.values import FORMAT
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.recordings.findings import SETUP_FILE
from eitshape_lab.recordings.inspection import inspect_file
from eitshape_lab.recordings.references import write_reference

WIDTH = 110


def inspect_command(file: str, column: str | None, picture: Path | None, setup: str | None) -> None:
    """The facts are printed as comments, so that the output can be saved as a setup."""
    if picture is not None and picture.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{picture}: the picture's name must end in .png, .pdf or .svg")
    with announced("inspecting"):
        found = inspect_file(Source.parse(file), column, picture, setup)
    for name, words in [*found.facts.items(), *(("warning", line) for line in found.warnings)]:
        _comment(f"{name}: {words}")
    if found.setup:
        print()
        _comment(f"A setup to start from; save all of this as {SETUP_FILE}.")
        for advice in found.advice:
            _comment(advice)
        keys = {"format": FORMAT} | found.setup
        flow = None if len(found.setup) > 1 else False
        print(yaml.safe_dump(keys, sort_keys=False, default_flow_style=flow, width=WIDTH))
    print("# next:", " ".join(found.command.splitlines()))


def _comment(text: str) -> None:
    print(
        textwrap.fill(
            text,
            WIDTH,
            initial_indent="# ",
            subsequent_indent="#   ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    )


def write_simulated(path: Path, setup: Setup, data: Array, reference: Array, noise: float) -> None:
    if noise and (data == reference).all():
        print(
            "warning: noise is relative to the change that the objects make, and there are none; "
            "give --noise-scale background",
            file=sys.stderr,
        )
    empty = path.with_stem(f"{path.stem}_reference")
    write_reference(empty, reference)
    write_array(path, data)
    print(f"Wrote {len(data)} voltages ({usual_layout(setup)}) to {path}; the empty tank is {empty}")
