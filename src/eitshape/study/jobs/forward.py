"""A phantom's data, without noise."""

from collections.abc import Mapping
from typing import Any

from eitshape import lab
from eitshape.forward.continuum import simulate_matrix
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.study.intermediates import write_forward


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    phantom = phantom_from(task["phantom"])
    if task["protocol"] == "continuum":
        data = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear")
        reference = None
    else:
        data, reference = lab.sweep_data(phantom, task["m"], task["protocol"])
    write_forward(output, phantom, data, reference)
