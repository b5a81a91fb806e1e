"""The data of a shape's scenes, without noise."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.forward.matrix import exact_matrix
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.media import medium_from
from eitshape_workflow.intermediates import Scene, write_scenes
from eitshape_workflow.members import member_name, scene_key
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.scenes import scene_digest
from eitshape_workflow.staleness.watching import follow_only_our_files, note_failure
from eitshape_workflow.user_code import phantom_in


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    """Simulates the scenes of one shape, and writes them to `output`."""
    medium = medium_from(task.get("domain"))
    scenes, failures, digests = {}, {}, []
    for scene in task["scenes"]:
        key = scene_key(scene, seeded="seed" in scene)
        try:
            phantom = phantom_in(task, scene, medium.domain)
            with located(member_name({"shape": task["shape"], **scene})):
                scenes[key] = simulate_scene(task, medium, phantom)
        except InputError as error:
            if "shape_file" not in task or "seed" not in scene:
                raise
            failures[key] = str(error)
            note_failure()
            continue
        if "scenes_digest" in task:
            digests.append(scene_digest(phantom))
    if digest_of(digests) == task.get("scenes_digest"):
        # The task holds what the user's code gives, so that an edit elsewhere in that code reruns nothing.
        follow_only_our_files()
    write_scenes(output, scenes, medium, failures)


def simulate_scene(task: Mapping[str, Any], medium: Medium, phantom: Phantom) -> Scene:
    if task["protocol"] != "continuum":
        data, reference = lab.sweep_data(phantom, task["m"], task["protocol"])
        return phantom, data, reference
    data = exact_matrix(phantom, task["m"], medium, task["forward"], linear=task["data"] == "linear")
    return phantom if phantom.dimension == 3 else medium.place(phantom), data, None


if __name__ == "__main__":
    with running(snakemake) as task:
        simulate_forward(task, snakemake.output[0])
