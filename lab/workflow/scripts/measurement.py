"""Reconstructs a measured file of the config, as `eitshape reconstruct` does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files
from eitshape.plotting.style import observing_saves
from eitshape_workflow.figures.saving import keep_drawing


def reconstruct_measurement(task: Mapping[str, Any], folder: str) -> None:
    with observing_saves(keep_drawing):  # so that `regression` judges the pictures by their numbers
        reconstruct_files(Request(output=Path(folder), **task["request"]))


if __name__ == "__main__":
    with running(snakemake) as task:
        reconstruct_measurement(task, snakemake.output[0])
