"""The mesh that a sweep reconstructs on."""

from collections.abc import Mapping
from typing import Any

from eitshape.geometry.fitted import electrode_mesh
from eitshape.inverse.paper import unit_mesh
from eitshape.io.results.intermediates import write_mesh


def make_mesh(task: Mapping[str, Any], output: str) -> None:
    if task["electrodes"]:
        from eitshape.rig.setup import Setup

        mesh = electrode_mesh(Setup.even(task["electrodes"], "adjacent").arcs, task["h"])
    else:
        mesh = unit_mesh(task["h"], task.get("dimension", 2))
    write_mesh(output, mesh)
    print(f"{len(mesh.cells)} cells")
