"""The mesh that a sweep reconstructs on."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from eitshape import lab
from eitshape.geometry.meshing import mesh_of, unit_mesh
from eitshape.io.descriptions.media import medium_from
from eitshape_workflow.intermediates import write_mesh


def make_mesh(task: Mapping[str, Any], output: str) -> None:
    if "rig" in task:
        mesh = lab.sweep_mesh(task["rig"], task["h"])
    elif "domain" in task:
        mesh = mesh_of(medium_from(task["domain"]).domain, task["h"])
    else:
        mesh = unit_mesh(task["h"], task.get("dimension", 2))
    write_mesh(output, mesh)
    print(f"{len(mesh.cells)} cells")


if __name__ == "__main__":
    with running(snakemake) as task:
        make_mesh(task, snakemake.output[0])
