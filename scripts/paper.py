"""The whole method of the paper, on one shape: python scripts/paper.py OUT.png

Only the mesh and the simulated data come from eitshape. The package gives the same κ far faster, because it
never forms the cells × cells matrix that is solved here.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import eitshape
from eitshape.common.arrays import Array

M, H = 16, 0.06  # the number of currents, and the mesh size
NOISE = 0.01  # δ, relative to the data
CENTER, RADIUS = (0.3, 0.3), 0.25  # of a disk that conducts twice as well as the background
ALPHA = 4 * (3 + NOISE) * NOISE / ((2 * M - 3) * np.pi * (1 - NOISE))  # the paper's rule, (3.20)


def gradients(points: Array) -> Array:
    """∇uᵢ at each point, for the currents sin φ, cos φ, sin 2φ, …, each over √π.

    In the homogeneous disk their potentials uᵢ are the imaginary and the real part of zᵏ / (k√π).
    """
    z = points[..., 0] + 1j * points[..., 1]
    fields = []
    for k in range(1, M // 2 + 1):
        derivative = z ** (k - 1) / np.sqrt(np.pi)
        fields.append([derivative.imag, derivative.real])
        fields.append([derivative.real, -derivative.imag])
    return np.array(fields)


def reconstruct(data: Array, corners: Array) -> Array:
    """The κ that minimises ‖S(κ) − V‖² + α‖κ‖², among those that are constant on each triangle."""
    sides = corners[:, 1:] - corners[:, :1]
    areas = np.linalg.det(sides) / 2

    # A has a row for each pair of currents, and a column for each cell: the integral of ∇uᵢ·∇uⱼ over it.
    # The mean over the midpoints of a triangle's edges is exact for quadratics.
    midpoints = (corners + np.roll(corners, 1, axis=1)) / 2
    fields = gradients(midpoints)
    sensitivity = np.einsum("idcq,jdcq->ijc", fields, fields).reshape(M * M, -1) * areas / 3

    # P is the mass matrix, so that μᵀPμ = ‖κ‖². Solve (AᵀA + αP)μ = Aᵀ vec V.
    penalty = np.diag(areas)
    return np.linalg.solve(sensitivity.T @ sensitivity + ALPHA * penalty, sensitivity.T @ data.ravel())


def draw(kappa: Array, points: Array, cells: Array) -> Figure:
    """κ with its level line at half its peak, and the true outline in dashes."""
    figure = Figure(figsize=(5, 4), layout="constrained")
    ax = figure.subplots()
    x, y = points.T
    image = ax.tripcolor(x, y, kappa, triangles=cells, cmap="RdBu_r", vmin=-kappa.max(), vmax=kappa.max())
    ax.tricontour(
        x[cells].mean(axis=1), y[cells].mean(axis=1), kappa, levels=[kappa.max() / 2], colors="orange"
    )
    angles = np.linspace(0, 2 * np.pi)
    ax.plot(CENTER[0] + RADIUS * np.cos(angles), CENTER[1] + RADIUS * np.sin(angles), "k--")
    ax.set(aspect="equal", title=f"m = {M}, δ = {NOISE:.0%}, α = {ALPHA:.1e}")
    figure.colorbar(image, label="κ")
    return figure


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python scripts/paper.py OUT.png")
    disk = {"shape": "disk", "center": CENTER, "radius": RADIUS, "conductivity": 2}
    V = eitshape.simulate({"inclusions": [disk]}, m=M, noise=NOISE)  # F(1) − F(σ), on a mesh of its own
    mesh = eitshape.Reconstructor.for_disk(M, H)
    kappa = reconstruct(V, mesh.points[mesh.cells])
    draw(kappa, mesh.points, mesh.cells).savefig(sys.argv[1], dpi=150)
