"""The data of a shape's scenes, without noise."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import running

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.forward.matrix import exact_matrix
from eitshape.forward.noise import seed_from
from eitshape.geometry.phantom import Phantom
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.intermediates import Scene, write_scenes
from eitshape_workflow.members import member_name, scene_key
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.scenes import currents_digest, scene_digest
from eitshape_workflow.staleness.watching import follow_only_our_files, note_failure
from eitshape_workflow.user_code import phantom_in


def simulate_forward(task: Mapping[str, Any], output: str) -> None:
    """Simulates the scenes of one shape, or reads them if it brings its own, and writes them to `output`."""
    if "recorded" in task:
        read_recorded(task, output)
        return
    bodies = Bodies.of(task)
    scenes, failures, digests = {}, {}, []
    for scene in task["scenes"]:
        key = scene_key(scene, seeded="seed" in scene)
        try:
            phantom = phantom_in(task, scene, bodies.true.domain)
            with located(member_name({"shape": task["shape"], **scene})):
                scenes[key] = simulate_scene(task, bodies, phantom, scene.get("seed", 0))
        except InputError as error:
            # Only a user's function and a rig's random errors can fail for some seeds alone.
            if not {"shape_file", "errors"} & task.keys() or "seed" not in scene:
                raise
            failures[key] = str(error)
            note_failure()
            continue
        if "scenes_digest" in task:
            digests.append(scene_digest(phantom))
    if is_vouched_for(task, bodies, digests):
        # The task holds what the user's code gives, so that an edit elsewhere in that code reruns nothing.
        follow_only_our_files()
    write_scenes(output, scenes, bodies.assumed, failures)


def is_vouched_for(task: Mapping[str, Any], bodies: Bodies, digests: Sequence[str]) -> bool:
    """Tells whether a task has a digest of all that the job took from the user's code and files."""
    rig, currents = task.get("rig", {}), task.get("current_set")
    reads_files = "setup" in rig or not isinstance(rig.get("drive", ""), str) or isinstance(currents, str)
    if reads_files or "scenes_digest" not in task or digest_of(digests) != task["scenes_digest"]:
        return False
    return "currents_digest" not in task or currents_digest(bodies.assumed) == task["currents_digest"]


def simulate_scene(task: Mapping[str, Any], bodies: Bodies, phantom: Phantom, seed: int = 0) -> Scene:
    """Simulates the data of a phantom in the true body. The seed is that of a rig's errors."""
    if task.get("is_ready"):
        phantom = bodies.scaled_to_rig(phantom)
    if bodies.setup is None:
        data = exact_matrix(phantom, task["m"], bodies.true, task["forward"], linear=task["data"] == "linear")
        return phantom if phantom.dimension == 3 else bodies.truth_of(phantom), data, None
    condition = lab.condition_from(task["errors"]) if "errors" in task else None
    data, reference = lab.sweep_data(bodies.setup, phantom, condition, seed_from(task["shape"], seed))
    return bodies.truth_of(phantom), data, reference


def read_recorded(task: Mapping[str, Any], output: str) -> None:
    """Writes the scenes of a measured shape, or of a ready set."""
    wanted = {scene_key(scene, seeded=False) for scene in task["scenes"]}
    scenes, facts = {}, {}
    for listed in lab.listed_scenes(task["recorded"]):
        if (key := scene_key({"parameters": listed.parameters}, seeded=False)) in wanted:
            known = listed.load()
            scenes[key] = known.truth, *known.frames
            facts[key] = {"target": listed.target, "truth_kind": known.truth_kind, "warnings": known.warnings}
            facts[key]["options"] = known.options
    write_scenes(output, scenes, known.medium or known.setup.medium, facts=facts)


if __name__ == "__main__":
    with running(snakemake) as task:
        simulate_forward(task, snakemake.output[0])
