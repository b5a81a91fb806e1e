"""The sizes that are refused before any memory is taken. docs/formats.md lists them."""

from numbers import Integral, Real

from eitshape.common.errors import InputError

MAX_CURRENTS = 256
BALL_CURRENTS = tuple(degree * (degree + 2) for degree in range(1, 13))
USUAL_CURRENTS = {2: 32, 3: 80}
MAX_BALL_CELLS = 2_000_000
MAX_MESH_CELLS = 2_000_000  # of a user's mesh
MIN_H, MAX_H = 0.002, 0.5
MAX_VERTICES = 20_000
MAX_INCLUSIONS = 100
MIN_CONTRAST, MAX_CONTRAST = 1e-9, 1e9
MAX_MAGNITUDE = 1e50
MAX_BINARY_BYTES = 2**30
MAX_TEXT_BYTES = 2**28
MAX_SHEET_BYTES = 2**27
MAX_VALUES = 2**27
MAX_YAML_BYTES = 2**21
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 500_000
MAX_GRID_ROWS = 1_000_000
MAX_GRID_JOBS = 20_000
MAX_GRID_SHAPES = 20_000  # with each member of a family; the plan makes and checks them all
MAX_SOLVER_BYTES = 12 * 2**30
CELLS_PER_H_SQUARED = 7.5  # on the unit disk
# What a solver holds at its peak, in matrices of rows × cells, as measured.
DENSE_COPIES = 2.4
SECTOR_COPIES = 0.4  # where one sector of the disk stands for all
GRAM_COPIES = 5  # in matrices of rows × rows


def check_currents(m: int, dimension: int = 2, may_be_odd: bool = False) -> None:
    if dimension == 3:
        if not isinstance(m, Integral) or m not in BALL_CURRENTS:
            raise InputError(
                f"on the ball m is L(L + 2), one of {', '.join(map(str, BALL_CURRENTS))}; not {m}"
            )
    elif not isinstance(m, Integral) or m % 2 and not may_be_odd or not 2 <= m <= MAX_CURRENTS:
        even = "" if may_be_odd else "even, and "
        raise InputError(f"{m} must be {even}from 2 to {MAX_CURRENTS}, to be the number m of currents")


def check_mesh_size(h: float) -> None:
    if not isinstance(h, Real) or not MIN_H <= h <= MAX_H:
        raise InputError(f"h must lie between {MIN_H} and {MAX_H} radii, not {h}")


def check_noise(noise: float) -> None:
    if not isinstance(noise, Real) or not 0 <= noise < 1:
        raise InputError(f"noise must be a fraction from 0 to below 1, such as 0.01 or 1%, not {noise}")


def check_magnitude(largest: float) -> None:
    if largest > MAX_MAGNITUDE:
        raise InputError(f"values beyond {MAX_MAGNITUDE:g} are no measurement; check the file's format")


def check_solid_cells(cells: float, h: float, body: str = "ball", most: int = MAX_BALL_CELLS) -> None:
    if cells > most:
        raise InputError(
            f"h = {h} would give about {cells:,.0f} cells, over the limit of {most:,} "
            f"for a {body} in 3D. Use a larger h"
        )


def check_solver_size(rows: int, h: float, copies: float, cells: float | None = None) -> None:
    """Refuse a solver that holds `copies` matrices of rows × cells, and its Gram matrices, if too large."""
    needed = 8 * rows * (copies * (cells or CELLS_PER_H_SQUARED / h**2) + GRAM_COPIES * rows)
    if needed > MAX_SOLVER_BYTES:
        raise InputError(
            f"{rows} data at h = {h} would need about {needed / 2**30:.0f} GiB, over the limit of "
            f"{MAX_SOLVER_BYTES // 2**30} GiB. Use larger cells (h), or fewer currents or electrodes"
        )
