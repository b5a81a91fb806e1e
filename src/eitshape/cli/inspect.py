"""eitshape inspect. The facts are printed as comments, so that the output can be saved as a setup."""

import textwrap
from argparse import Namespace

import yaml

from eitshape.io.numbers.datafiles import Source
from eitshape.io.values import FORMAT
from eitshape.measurement.inspection import SETUP_FILE, inspect_file
from eitshape.progress import announced

WIDTH = 110
UNKNOWABLE = "No data can show the size, where electrode 1 is, or which way the numbers run: check them."


def run(options: Namespace) -> None:
    with announced("inspecting"):
        found = inspect_file(Source.parse(options.file), options.column)
    for name, words in [*found.facts.items(), *(("warning", line) for line in found.warnings)]:
        _comment(f"{name}: {words}")
    if found.setup:
        print()
        _comment(f"A setup to start from; save all of this as {SETUP_FILE}.")
        if "outline" not in found.setup.get("domain", {}):
            _comment(UNKNOWABLE)
        keys = {"format": FORMAT} | found.setup
        flow = None if len(found.setup) > 1 else False
        print(yaml.safe_dump(keys, sort_keys=False, default_flow_style=flow, width=WIDTH))
    print("# next:", " ".join(found.command.splitlines()))


def _comment(text: str) -> None:
    print(textwrap.fill(text, WIDTH, initial_indent="# ", subsequent_indent="#   "))
