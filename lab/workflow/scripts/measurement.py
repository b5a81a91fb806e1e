"""Reconstructs a measured file of the config, as `eitshape reconstruct` does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files


def reconstruct_measurement(task: Mapping[str, Any], folder: str) -> None:
    reconstruct_files(Request(output=Path(folder), **task["request"]))


if __name__ == "__main__":
    with running(snakemake) as task:
        reconstruct_measurement(task, snakemake.output[0])
