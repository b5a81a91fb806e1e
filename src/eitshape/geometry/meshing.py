"""The mesh on which a domain is reconstructed."""

from eitshape.geometry.domain import Domain
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh, disk_mesh
from eitshape.geometry.tetrahedra import ball_mesh


def unit_mesh(h: float, dimension: int) -> Mesh:
    return disk_mesh(h) if dimension == 2 else ball_mesh(h)


def mesh_of(domain: Domain, h: float) -> Mesh:
    return unit_mesh(h, domain.dimension) if domain.outline is None else fitted_mesh(domain, h).mesh
