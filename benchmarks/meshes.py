"""Times a user's mesh in space, from its file to the first image: against pyEIT, and as the mesh grows.

    ./run python benchmarks/meshes.py [peer] [growth]

The body is a round tank, whose data come from the model of an upright tank. Each time is that of a fresh
process, without its imports.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from eitshape import Reconstructor, load_setup, simulate
from eitshape.common.arrays import Array
from eitshape_lab.meshes.filling import box_mesh

HEIGHT, WIDTH = 1.5, 0.1
BALL = {"shape": "ball", "center": [0.4, 0.2, 0.8], "radius": 0.22, "conductivity": 0.01}
PEER_CELLS, GROWTH_CELLS = (5000, 10_000), (100_000, 1_000_000)


def write_case(folder: Path, cells: int, count: int) -> int:
    """Writes a mesh of about so many cells, and the data of two rings of electrodes. Returns its cells."""
    side = round((cells / 6 * 2 / HEIGHT) ** (1 / 3))
    box = box_mesh(
        np.array([-1, -1, 0]), np.array([1, 1, HEIGHT]), np.array([side, side, round(cells / 6 / side**2)])
    )
    x, y, z = box.points.T
    points = np.column_stack([x * np.sqrt(1 - 0.45 * y**2), y * np.sqrt(1 - 0.45 * x**2), z])
    radii, reach = np.hypot(*points.T[:2]), np.maximum(abs(x), abs(y))
    points[:, :2] *= ((1 - reach**4) + reach**5 / np.maximum(radii, 1e-9))[:, None]
    order = np.random.default_rng(0).permutation(len(points))  # as a mesher leaves them, in no helpful order
    mesh = meshio.Mesh(points[order], [("tetra", np.argsort(order)[box.cells])])
    meshio.write(folder / "tank.vtu", mesh)
    electrodes = {"count": count // 2, "rings": [0.5, 1.0], "width": WIDTH, "height": WIDTH}
    upright = load_setup({"domain": {"radius": 1, "height": HEIGHT}, "electrodes": electrodes})
    data, reference = simulate({"inclusions": [BALL]}, setup=upright, noise=0.01)
    places = upright.electrodes.domain.to_user(upright.electrodes.middles)
    np.savez(folder / "data.npz", data=data, reference=reference, places=places)
    return len(box.cells)


def our_image(folder: Path, given: Any, method: str) -> tuple[Array, Array]:
    electrodes = {"positions": given["places"], "width": WIDTH}
    solver = Reconstructor.for_setup({"domain": {"mesh": folder / "tank.vtu"}, "electrodes": electrodes})
    result = solver.reconstruct(given["data"], given["reference"], method=method, objects=False)
    return result.kappa[0], solver.centers


def their_image(folder: Path, given: Any) -> tuple[Array, Array]:
    """pyEIT's one-step solver, with the settings of its examples. Its electrodes are the nearest nodes."""
    from pyeit.eit import jac, protocol
    from pyeit.mesh import PyEITMesh

    mesh = meshio.read(folder / "tank.vtu")
    nodes = np.linalg.norm(mesh.points - given["places"][:, None], axis=2).argmin(axis=1)
    theirs = PyEITMesh(node=mesh.points, element=mesh.cells[0].data, el_pos=nodes)
    solver = jac.JAC(theirs, protocol.create(len(nodes), dist_exc=1, step_meas=1, parser_meas="std"))
    solver.setup(p=0.5, lamb=0.01, perm=1, jac_normalized=True)
    return solver.solve(given["data"], given["reference"], normalize=True).real, theirs.elem_centers


def measure_here(folder: Path, method: str) -> None:
    """Prints the seconds, the peak of the memory in GB, and how far the image's peak is from the ball."""
    import pyamg  # noqa: F401
    import pyeit.eit.jac  # noqa: F401

    import eitshape_lab.tank.problem  # noqa: F401

    given = dict(np.load(folder / "data.npz"))
    start = time.perf_counter()
    image, centers = their_image(folder, given) if method == "pyEIT" else our_image(folder, given, method)
    seconds = time.perf_counter() - start
    is_peak = np.abs(image) > 0.7 * np.abs(image).max()
    off = np.linalg.norm(centers[is_peak].mean(axis=0) - BALL["center"])
    print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9, off]))


def measure(folder: Path, method: str) -> list[float]:
    command = [sys.executable, __file__, "--here", str(folder), method]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def against_peer(folder: Path) -> None:
    print(
        "| Tetrahedra | Method | Seconds | pyEIT's time over it | GB | Peak off, radii |",
        "| --- " * 6 + "|",
        sep="\n",
    )
    for wanted in PEER_CELLS:
        cells = write_case(folder, wanted, 16)
        rows = {method: measure(folder, method) for method in ("pyEIT", "one_step", "direct")}
        for method, (seconds, memory, off) in rows.items():
            ratio = rows["pyEIT"][0] / seconds
            print(
                f"| {cells:,} | {method} | {seconds:.2f} | {ratio:.0f} | {memory:.2f} | {off:.2f} |",
                flush=True,
            )


def growth(folder: Path) -> None:
    print("| Tetrahedra | Seconds | Over the first | GB | Peak off, radii |", "| --- " * 5 + "|", sep="\n")
    times = []
    for wanted in GROWTH_CELLS:
        cells = write_case(folder, wanted, 32)
        seconds, memory, off = measure(folder, "direct")
        times.append(seconds)
        print(
            f"| {cells:,} | {seconds:.1f} | {seconds / times[0]:.1f} | {memory:.2f} | {off:.2f} |", flush=True
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        measure_here(Path(sys.argv[2]), sys.argv[3])
        sys.exit()
    parts = {"peer": against_peer, "growth": growth}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
