"""The mesh that a sweep reconstructs on."""

from collections.abc import Mapping
from typing import Any

from eitshape.geometry.fitted import electrode_mesh
from eitshape.geometry.mesh import disk_mesh
from eitshape.io.results.intermediates import write_mesh


def make_mesh(task: Mapping[str, Any], output: str) -> None:
    if task["electrodes"]:
        from eitshape.rig.setup import Setup

        mesh = electrode_mesh(Setup.even(task["electrodes"], "adjacent").electrodes, task["h"])
    else:
        mesh = disk_mesh(task["h"])
    write_mesh(output, mesh)
    print(f"{len(mesh.cells)} cells")
