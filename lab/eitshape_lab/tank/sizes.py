"""The mesh of a rig's image, and the sizes at which it is refused."""

from eitshape.common.errors import InputError
from eitshape.common.limits import (
    DENSE_COPIES,
    MAX_SOLVER_BYTES,
    check_mesh_size,
    check_solid_cells,
    check_solver_size,
)
from eitshape.geometry import meshing
from eitshape.geometry.mesh import Mesh
from eitshape_lab.electrodes.arcs import electrode_mesh
from eitshape_lab.electrodes.coordinates import most_coordinates
from eitshape_lab.electrodes.extruded.model import tank_tetrahedra
from eitshape_lab.electrodes.kinds import AnyElectrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.limits import MAX_TANK_CELLS

TANK_H, SOLID_TANK_H = 0.04, 0.12  # radii; the default meshes in 2D and 3D
CELLS_PER_H_CUBED = 7.3  # in a volume of 1
FULL_TANK = 6.0  # a smaller volume gets a finer mesh by default, and so as many cells
BYTES_PER_CELL_AND_ELECTRODE = 100  # at the peak, on a user's mesh in space, as measured
MOST_GROUPS = 20_000  # of such a mesh's cells, for which the sensitivity is held


def usual_h(electrodes: AnyElectrodes) -> float:
    if isinstance(electrodes, RectangularElectrodes):
        return SOLID_TANK_H * min(1, _volume_of(electrodes) / FULL_TANK) ** (1 / 3)
    return meshing.usual_h(electrodes.domain, TANK_H)


def check_tank_mesh(setup: Setup, h: float) -> None:
    """Refuses a mesh size at which the mesh or the solver would be too large."""
    check_mesh_size(h)
    electrodes = setup.electrodes
    cells: float | None = meshing.cell_count(electrodes.domain, h)
    if isinstance(electrodes, RectangularElectrodes):
        cells = CELLS_PER_H_CUBED * _volume_of(electrodes) / h**3
        check_solid_cells(cells, h, "tank", MAX_TANK_CELLS)
    if isinstance(electrodes, SurfaceElectrodes) and cells is not None:
        _check_fields(cells, len(electrodes))
        cells = MOST_GROUPS
    check_solver_size(most_coordinates(setup), h, DENSE_COPIES, cells)


def tank_mesh(setup: Setup, h: float | None = None) -> Mesh:
    electrodes = setup.electrodes
    h = usual_h(electrodes) if h is None else h
    check_tank_mesh(setup, h)
    if electrodes.domain.mesh is not None:
        return meshing.mesh_of(electrodes.domain, h)
    if isinstance(electrodes, RectangularElectrodes):
        return tank_tetrahedra(electrodes.domain, h)
    return electrode_mesh(setup.arcs, h)


def _check_fields(cells: float, electrodes: int) -> None:
    needed = BYTES_PER_CELL_AND_ELECTRODE * cells * electrodes
    if needed > MAX_SOLVER_BYTES:
        raise InputError(
            f"{cells:,.0f} tetrahedra with {electrodes} electrodes need about {needed / 2**30:.0f} GiB, "
            f"over the limit of {MAX_SOLVER_BYTES // 2**30} GiB; use a coarser mesh"
        )


def _volume_of(electrodes: RectangularElectrodes) -> float:
    return 2 * electrodes.domain.top * electrodes.domain.wall.area
