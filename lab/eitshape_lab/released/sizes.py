"""The check of a tank's size, as the study folders of the first release call it."""

from eitshape.common.limits import DENSE_COPIES, check_mesh_size, check_solver_size


def check_tank_size(count: int, h: float) -> None:
    check_mesh_size(h)
    check_solver_size(count * (count - 1) // 2, h, DENSE_COPIES)
