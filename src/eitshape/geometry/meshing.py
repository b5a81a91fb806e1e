"""The mesh on which a domain is reconstructed: one that we make, or the user's own."""

import numpy as np

from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_H, MAX_MESH_CELLS, MIN_H
from eitshape.geometry.bisection import halved
from eitshape.geometry.domain import Domain
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh, disk_mesh
from eitshape.geometry.tetrahedra import ball_mesh

VOLUME_PER_EDGE = {2: 0.43, 3: 0.137}  # of a usual cell whose edges have the mean length 1


def unit_mesh(h: float, dimension: int) -> Mesh:
    return disk_mesh(h) if dimension == 2 else ball_mesh(h)


def mesh_of(domain: Domain, h: float) -> Mesh:
    """Makes a mesh of the size h. A user's mesh is halved to about that size, and is never coarsened."""
    if domain.mesh is not None:
        mesh = domain.mesh
        for _ in range(halvings(domain, h)):
            mesh = halved(mesh)
        return mesh
    return unit_mesh(h, domain.dimension) if domain.outline is None else fitted_mesh(domain, h).mesh


def usual_h(domain: Domain, otherwise: float) -> float:
    """Returns the h that leaves a user's mesh as it is, unless its cells are above the largest size."""
    return otherwise if domain.mesh is None else float(f"{np.clip(own_size(domain), MIN_H, MAX_H):.2g}")


def own_size(domain: Domain) -> float:
    """Returns the h of a user's mesh: the edge of a cell of the mean volume, among those that are imaged."""
    assert domain.mesh is not None
    volumes = domain.mesh.volumes
    imaged = volumes[domain.in_window(domain.mesh.centroids)]
    mean = (imaged if len(imaged) else volumes).mean()
    return float((mean / VOLUME_PER_EDGE[domain.dimension]) ** (1 / domain.dimension))


def halvings(domain: Domain, h: float) -> int:
    """Returns how often a user's mesh is halved for the size h, and refuses too many cells."""
    assert domain.mesh is not None
    count = max(0, round(np.log2(own_size(domain) / h)))
    cells = _cells_after(domain.mesh, count)
    if cells > MAX_MESH_CELLS:
        raise InputError(
            f"h = {h:g} would refine the mesh to {cells:,} cells, over the limit of {MAX_MESH_CELLS:,}. "
            "Use a larger h, or leave it out"
        )
    return count


def cell_count(domain: Domain, h: float) -> int | None:
    """Returns the number of cells that `mesh_of` makes of a user's mesh, or None for another domain."""
    if domain.mesh is None:
        return None
    return _cells_after(domain.mesh, halvings(domain, h))


def _cells_after(mesh: Mesh, halving_count: int) -> int:
    return len(mesh.cells) * 2 ** (mesh.dimension * halving_count)
