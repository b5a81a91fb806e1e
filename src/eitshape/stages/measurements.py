"""A measured file of the config, as `eitshape reconstruct` would treat it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files


def reconstruct_measurement(task: Mapping[str, Any], folder: str) -> None:
    reconstruct_files(Request(output=Path(folder), **task["request"]))
