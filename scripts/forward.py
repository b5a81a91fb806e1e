"""A phantom's data, without noise."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from eitshape import lab
from eitshape.errors import InputError
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape_workflow.intermediates import Scene, write_scenes
from eitshape_workflow.staleness.scenes import check_scenes
from eitshape_workflow.staleness.watching import note_failure
from eitshape_workflow.user_code import phantom_in


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    medium = medium_from(task.get("domain"))
    if "scenes_digest" in task:
        check_scenes(task, medium)
    if "seeds" not in task:
        write_scenes(output, {"": simulate_scene(task, medium, seed=0)}, medium)
        return
    scenes, failures = {}, {}
    for seed in task["seeds"]:
        try:
            scenes[str(seed)] = simulate_scene(task, medium, seed)
        except InputError as error:
            if "shape_file" not in task:
                raise
            failures[seed] = str(error)
            note_failure()
    write_scenes(output, scenes, medium, failures)


def simulate_scene(task: Mapping[str, Any], medium: Medium, seed: int) -> Scene:
    phantom = phantom_in(task, seed, medium.domain)
    if task["protocol"] != "continuum":
        data, reference = lab.sweep_data(phantom, task["m"], task["protocol"])
        return phantom, data, reference
    data = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear", medium=medium)
    return phantom if phantom.dimension == 3 else medium.place(phantom), data, None


if __name__ == "__main__":
    with running(snakemake) as task:
        simulate_forward(task, snakemake.output[0])
