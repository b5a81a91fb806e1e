"""A phantom's data, without noise."""

from collections.abc import Mapping
from typing import Any

from eitshape import lab
from eitshape.forward.continuum import simulate_matrix
from eitshape.io.descriptions.media import medium_from
from eitshape.study.intermediates import Scene, write_scenes
from eitshape.study.user_code import phantom_in


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    medium = medium_from(task.get("domain"))

    def scene(seed: int) -> Scene:
        phantom = phantom_in(task, seed, medium.domain)
        if task["protocol"] != "continuum":
            data, reference = lab.sweep_data(phantom, task["m"], task["protocol"])
            return phantom, data, reference
        data = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear", medium=medium)
        return phantom if phantom.dimension == 3 else medium.place(phantom), data, None

    scenes = {str(seed): scene(seed) for seed in task["seeds"]} if "seeds" in task else {"": scene(0)}
    write_scenes(output, scenes, medium)
