"""A phantom's data, without noise."""

from collections.abc import Mapping
from typing import Any

from eitshape.forward.continuum import simulate_matrix
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.results.intermediates import write_forward


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    phantom = phantom_from(task["phantom"])
    if task["protocol"] == "continuum":
        data = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear")
        reference = None
    else:
        from eitshape.rig.layouts import simulate_frames
        from eitshape.rig.setup import Setup

        data, reference = simulate_frames(phantom, Setup.even(task["m"], task["protocol"]))
    write_forward(output, phantom, data, reference)
