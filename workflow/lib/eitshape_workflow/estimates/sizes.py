"""The fixed sizes of a convergence study, by the dimension of the body."""

from collections.abc import Sequence

from eitshape.geometry.domain import Domain
from eitshape.geometry.meshing import cell_count, halvings, own_size

# Few currents while h varies, since more cause a boundary layer; many while the noise varies.
FEW_CURRENTS, MANY_CURRENTS = {2: 8, 3: 15}, {2: 32, 3: 48}
WORKING_H = {2: 0.02, 3: 0.1}  # while m or the noise varies
FINER = 3  # h of a study's finest mesh, divided by h of the reference mesh
MOST_REFERENCE_CELLS = 100_000  # of a user's mesh; past these, its reference is halved once, and not twice


def study_sizes(domain: Domain, sizes: Sequence[float]) -> list[float]:
    """Returns the sizes that a study in h has on a domain.

    A user's mesh can only be halved. So each size is that of the nearest halving, but finer than the last.
    """
    if domain.mesh is None:
        return list(sizes)
    counts: list[int] = []
    for h in sorted(sizes, reverse=True):
        counts.append(max(halvings(domain, h), counts[-1] + 1 if counts else 0))
    return [float(f"{own_size(domain) / 2**count:.3g}") for count in counts]


def reference_size(domain: Domain, finest: float) -> float:
    """Returns the h of the mesh against which a study's errors are taken."""
    cells = cell_count(domain, finest)
    if cells is None:
        return finest / FINER
    return finest / (4 if 16 * cells <= MOST_REFERENCE_CELLS else 2)
