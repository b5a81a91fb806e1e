"""Grids over evenly spaced electrodes on the unit disk. A job's m counts the electrodes."""

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.inverse.penalties import Penalty
from eitshape_lab.electrodes.arcs import electrode_mesh
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.tank.discretisation import TANK_H, check_tank_size
from eitshape_lab.tank.problem import TANK_LENGTH, TANK_PENALTY, TankProblem
from eitshape_workflow.rows import Row


def sweep_defaults() -> tuple[float, str, float]:
    """h, the penalty and its length."""
    return TANK_H, TANK_PENALTY, TANK_LENGTH


def check_sweep(job: Row) -> None:
    if job["degree"] or job["data"] == "linear":
        raise InputError("`electrodes` go with degree 0 and nonlinear data only")
    check_tank_size(job["m"], job["h"])
    with located("protocol"):
        Setup.even(job["m"], job["protocol"])


def sweep_mesh(electrodes: int, h: float) -> Mesh:
    return electrode_mesh(Setup.even(electrodes, "adjacent").arcs, h)


def sweep_data(phantom: Phantom, electrodes: int, protocol: str) -> tuple[Array, Array]:
    return simulate_frames(phantom, Setup.even(electrodes, protocol))


def sweep_problem(job: Row, mesh: Mesh, penalty: Penalty) -> TankProblem:
    return TankProblem(Setup.even(job["m"], job["protocol"]), mesh, penalty, job["length"])
