"""One measurement for each process, so that its peak memory is its own: python cases.py NAME [NUMBERS…]"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from scipy.linalg import cho_factor, cho_solve, lu_factor, lu_solve

from eitshape import Reconstructor, load_setup, simulate
from eitshape.forward.closed_forms import concentric_ball, eccentric_disk
from eitshape.forward.currents import background_gradients
from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import as_complex, disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_lab.electrodes.extruded.model import tank_tetrahedra
from eitshape_lab.electrodes.layouts import simulate_frames, usual_layout
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.electrodes.setup import Setup, Stated

ALPHA = 6.3462e-4
CYLINDER = {
    "domain": {"radius": 1, "height": 2},
    "electrodes": {"count": 16, "rings": [0.7, 1.3], "width": 0.15},
}


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def matrix(m: int) -> np.ndarray:
    return add_noise(eccentric_disk(0.3 + 0.3j, 0.25, 2.0, m), 0.01, seed=0)


def disk(m: float, h: float, repeats: float = 5) -> dict[str, float]:
    """Mesh, assembly, eigenvalues and the first image. No repeat reuses any of these."""
    data = matrix(int(m))
    spent = seconds(lambda: Reconstructor.for_disk(int(m), h).reconstruct(data, alpha=ALPHA), int(repeats))
    return {"seconds": spent, "cells": len(disk_mesh(h).cells)}


def domain() -> dict[str, float]:
    ellipse = {"outline": str(Path(__file__).parents[1] / "config/ellipse.csv")}
    data = simulate("disk", noise=0.01, domain=ellipse)
    return {"seconds": seconds(lambda: Reconstructor.for_domain(ellipse).reconstruct(data), 3)}


def dense(symmetric: float) -> dict[str, float]:
    """The paper's system, in its favour: a one-point rule, and a factorisation in place."""
    data = matrix(32)

    def work() -> None:
        mesh = disk_mesh(0.02)
        gradients = background_gradients(as_complex(mesh.centroids), 32)
        rows = np.vstack([(first * gradients.conj()).real for first in gradients]) * mesh.volumes
        system = rows.T @ (rows if symmetric else rows.copy())
        system[np.diag_indices_from(system)] += ALPHA * mesh.volumes
        if symmetric:
            cho_solve(
                cho_factor(system.T, overwrite_a=True, check_finite=False),
                data.ravel() @ rows,
                check_finite=False,
            )
        else:
            lu_solve(lu_factor(system.T, overwrite_a=True, check_finite=False), data.ravel() @ rows)

    return {"seconds": seconds(work)}


def iterative() -> dict[str, float]:
    data = matrix(32)
    spent = seconds(lambda: Reconstructor.for_disk().reconstruct(data, alpha=ALPHA, method="iterative"), 5)
    solver = Reconstructor.for_disk()
    iterated, exact = (solver.reconstruct(data, alpha=ALPHA, method=name) for name in ("iterative", "direct"))
    return {
        "seconds": spent,
        "frame": seconds(lambda: solver.reconstruct(data, alpha=ALPHA, method="iterative"), 5),
        "steps": int(iterated.iterations[0]),
        "error": float(np.linalg.norm(iterated.kappa - exact.kappa) / np.linalg.norm(exact.kappa)),
    }


def frames() -> dict[str, float]:
    data, solver = matrix(32), Reconstructor.for_disk()
    stack, generator = np.array([data] * 500), np.random.default_rng(0)
    product = generator.random((256, solver.reconstruct(data).kappa.shape[1]))
    vectors = generator.random((len(stack), 256))
    return {
        "product": seconds(lambda: vectors[0] @ product, 200),
        "fixed": seconds(lambda: solver.reconstruct(data, alpha=ALPHA), 200),
        "auto": seconds(lambda: solver.reconstruct(data), 200),
        "stack_product": seconds(lambda: vectors @ product, 9),
        "stack": seconds(lambda: solver.reconstruct(stack), 9),
    }


def tank(electrodes: float, h: float, repeats: float = 3) -> dict[str, float]:
    """From the setup to the first image, reading and calibration included."""
    setup = Setup.even(int(electrodes), "adjacent")
    data, reference = np.load(sys.argv[-1])
    cells = []

    def work() -> None:
        result = Reconstructor.for_setup(setup, h).reconstruct(data, reference)
        assert len(result.objects[0]) == 1
        cells.append(result.kappa.shape[1])

    return {"seconds": seconds(work, int(repeats)), "cells": cells[0]}


def ball() -> dict[str, float]:
    data, start = add_noise(concentric_ball(0.3, 2.0, 80), 0.01, seed=0), time.perf_counter()
    result = Reconstructor.for_ball().reconstruct(data)
    return {"seconds": time.perf_counter() - start, "cells": len(result.cells)}


def save_cylinder() -> dict[str, float]:
    np.save(
        sys.argv[-1],
        simulate(
            {"inclusions": [{"shape": "ball", "center": [0.4, 0, 1], "radius": 0.2, "conductivity": 0.1}]},
            setup=CYLINDER,
        ),
    )
    return {}


def cylinder(h: float) -> dict[str, float]:
    """The first image with its objects."""
    frames, start = np.load(sys.argv[-1]), time.perf_counter()
    result = Reconstructor.for_setup(CYLINDER, h).reconstruct(*frames)
    assert len(result.objects[0]) == 1
    return {"seconds": time.perf_counter() - start, "cells": len(result.cells)}


def pyeit_cylinder(h: float) -> dict[str, float]:
    """On our mesh, which is not timed, with point electrodes at the nearest nodes."""
    from pyeit.eit import jac, protocol
    from pyeit.mesh import PyEITMesh

    plates = load_setup(CYLINDER).electrodes
    mesh = tank_tetrahedra(plates.domain, h)
    nodes = np.linalg.norm(mesh.points - plates.points(np.zeros((32, 1, 2))), axis=2).argmin(axis=1)
    grid = PyEITMesh(
        mesh.points, mesh.cells, el_pos=nodes, ref_node=int(np.linalg.norm(mesh.points, axis=1).argmin())
    )
    frames, start = np.load(sys.argv[-1]), time.perf_counter()
    solver = jac.JAC(grid, protocol.create(32, dist_exc=1, step_meas=1, parser_meas="std"))
    solver.setup(p=0.5, lamb=0.01, perm=1, jac_normalized=True)
    solver.solve(*frames, normalize=True)
    return {"seconds": time.perf_counter() - start, "cells": len(mesh.cells)}


def save_frames(electrodes: float) -> dict[str, float]:
    np.save(sys.argv[-1], simulate_frames(phantom_from("disk"), Setup.even(int(electrodes), "adjacent")))
    return {}


def recording(count: float) -> dict[str, float]:
    """The whole command on a Goe-MF II file, in which a rod goes round, at 0.2 % noise."""
    setup, folder = load_setup("goemf"), Path(sys.argv[-1]).parent
    rods = (Inclusion(circle(0.5 * np.exp(1j * angle), 0.2), 0.1) for angle in np.arange(24) * np.pi / 12)
    transfers = [simulate_transfer(Phantom((rod,)), setup.electrodes, h=0.1) for rod in rods]
    places = usual_layout(replace(setup, stated=Stated(order="source"))).places
    pairs = np.abs(setup.voltages(np.array(transfers))).reshape(len(transfers), 2, -1)[..., places]
    values = np.resize(pairs[:, 0], (int(count), len(places)))
    values[:20] = pairs[0, 1]
    values *= np.random.default_rng(0).normal(1, 0.002, values.shape)
    np.pad(values, [(0, 0), (0, 48)]).astype("<f4").tofile(folder / "long.get")
    start, peak = time.perf_counter(), 0
    command = ["eitshape", "reconstruct", "long.get", "--reference-frames", "1-20", "-o", "out"]
    run = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(
            psutil.Error
        ):  # each process counts with its share of the pages that they have in common
            peak = max(peak, sum(item.memory_full_info().pss for item in [run, *run.children()]))
        time.sleep(0.5)
    assert run.returncode == 0
    return {"seconds": time.perf_counter() - start, "all_mb": peak / 1e6}


def pyeit() -> dict[str, float]:
    from pyeit import mesh
    from pyeit.eit import jac, protocol

    data, reference = np.load(sys.argv[-1])
    grid = mesh.create(16, h0=0.03)  # not timed, in its favour

    def work() -> None:
        solver = jac.JAC(grid, protocol.create(16, dist_exc=1, step_meas=1, parser_meas="std"))
        solver.setup(p=0.5, lamb=0.01, perm=1, jac_normalized=True)
        solver.solve(data, reference, normalize=True)

    return {"seconds": seconds(work), "cells": len(grid.element)}


if __name__ == "__main__":
    found = globals()[sys.argv[1]](*map(float, sys.argv[2:-1]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(found | {"mb": peak / 1e6}))
