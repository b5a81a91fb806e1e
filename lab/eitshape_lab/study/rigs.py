"""The rigs of a grid's rows: their setups, meshes, data and solvers. A job's m counts the electrodes.

In a task, a rig is plain values, in one of these forms:

    {"setup": …}                             a setup's file, its keys, or a preset's name
    {"count": 16, "drive": …, "domain": …}   evenly spaced electrodes, which cover half the wall
    {"drawn": […]}                           one of the benchmark's `RIGS`
    {"reading": …}                           a measured scene, whose files may amend its setup
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.mismatch import matched_position
from eitshape.geometry.phantom import Phantom
from eitshape.inverse.penalties import PENALTIES, Penalty
from eitshape.io.descriptions.media import medium_from
from eitshape_lab.benchmark.conditions import Condition, check_simulated, in_unit_coordinates, measured
from eitshape_lab.benchmark.measured import read_scene
from eitshape_lab.benchmark.rigs import rig_setup
from eitshape_lab.electrodes.arcs import Electrodes, evenly_spaced
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.protocols import named_patterns
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.electrodes.setup import Setup, Stated
from eitshape_lab.setups.loading import load_setup, patterns_from
from eitshape_lab.tank.problem import TANK_LENGTH, TANK_PENALTY, TankProblem
from eitshape_lab.tank.sizes import check_tank_mesh, tank_mesh, usual_h
from eitshape_workflow.rows import Row

Rig = Mapping[str, Any]


def setup_of(rig: Rig) -> Setup:
    """Makes the setup of a rig in any of its forms."""
    if "setup" in rig:
        return load_setup(rig["setup"])
    if "drawn" in rig:
        return rig_setup(*rig["drawn"])
    if "reading" in rig:
        setup = read_scene(rig["reading"]).setup
        assert setup is not None
        return setup
    return _even_setup(rig["count"], rig["drive"], medium_from(rig.get("domain")))


def _even_setup(count: int, drive: Any, medium: Medium) -> Setup:
    if medium.arc is not None:
        raise InputError(
            "`electrodes` go round the whole wall, and this domain has an `arc`; place them in a setup"
        )
    domain = medium.domain
    widths = np.full(count, domain.perimeter / 2 / count)
    electrodes = Electrodes(domain, evenly_spaced(domain, count), widths)
    with located("protocol"):
        patterns = patterns_from(drive, electrodes, Path()), named_patterns("adjacent", electrodes)
        return Setup(electrodes, *patterns, Stated("electrode-1", "injection"), background=medium.background)


def usual_solver(setup: Setup) -> tuple[float, str, float]:
    """Returns h, the penalty and its length, for a grid that names none."""
    return usual_h(setup.electrodes), TANK_PENALTY, TANK_LENGTH


def check_sweep(job: Row, setup: Setup) -> None:
    """Refuses the settings of a job that a rig cannot follow."""
    if job["degree"] or job["data"] == "linear":
        raise InputError("`electrodes` go with degree 0 and nonlinear data only, and so do setups")
    is_solid = setup.electrodes.domain.dimension == 3
    if is_solid and job["penalty"] in PENALTIES and job["penalty"] != TANK_PENALTY:
        raise InputError(f"penalty: a body in space takes {TANK_PENALTY}, or a function")
    check_tank_mesh(setup, job["h"])


def sweep_mesh(rig: Rig, h: float) -> Mesh:
    return tank_mesh(setup_of(rig), h)


def sweep_problem(job: Row, rig: Rig, mesh: Mesh, penalty: Penalty) -> TankProblem:
    setup = setup_of(rig)
    if isinstance(
        setup.electrodes, RectangularElectrodes
    ):  # the stored mesh has the same cells, but has lost its layers
        mesh = tank_mesh(setup, job["h"])
    return TankProblem(setup, mesh, penalty, job["length"])


def in_true_body(setup: Setup, true: Medium) -> Setup:
    """Moves a rig to another body. Each electrode keeps its place and width as shares of the perimeter."""
    if not isinstance(setup.electrodes, Electrodes):
        raise InputError("it is for plane bodies, and this setup is in space")
    if setup.electrodes.domain.window is not None:
        raise InputError(
            "it is for bodies that are imaged as a whole, and these electrodes cover little of theirs"
        )
    if true.arc is not None:
        raise InputError("an `arc` is for the matrix V, and not for electrodes")
    assumed = setup.electrodes
    stretch = true.domain.perimeter / assumed.domain.perimeter
    first = matched_position(true.domain, assumed.domain, assumed.centers[0])
    centers = first + stretch * (assumed.centers - assumed.centers[0])
    electrodes = Electrodes(true.domain, centers, stretch * assumed.widths)
    return replace(setup, electrodes=electrodes, background=true.background)


def sweep_data(
    setup: Setup, phantom: Phantom, condition: Condition | None, seed: int
) -> tuple[Array, Array | None]:
    """Simulates the voltages with a phantom in the setup's units, and without. The seed is for the errors."""
    if condition is None:
        return simulate_frames(phantom, setup)
    check_simulated(condition, setup, phantom)
    if isinstance(setup.electrodes, Electrodes):
        placed = setup.medium.place(phantom)
        phantom = replace(placed, field=placed.field and placed.field.sampled())
        setup = in_unit_coordinates(setup)
    return measured(setup, phantom, condition, np.random.default_rng(seed))
