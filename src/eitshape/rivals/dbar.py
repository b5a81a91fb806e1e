"""The regularised D-bar method: Knudsen, Lassas, Mueller and Siltanen, Inverse Probl. Imaging 3, 2009.

The scattering transform t(k) = ∫ exp(ik̄z̄) (Λ_σ − Λ₁) ψ ds is cut at |k| < cutoff. On the boundary, ψ solves
ψ + S_k(Λ_σ − Λ₁)ψ = exp(ikz), where S_k is the single layer of Faddeev's Green's function. The Born form
takes ψ = exp(ikz) instead. For each point z, the ∂̄ equation is solved as an integral equation, by GMRES:

    μ(k) = 1 + ∫ t(s) exp(−2i Re sz) conj μ(s) / (4π² (k − s) s̄) ds,      σ(z) = μ(0)².
"""

from typing import Any

import numpy as np
import scipy  # its parts load on first use
from numpy.typing import NDArray

from eitshape.common.errors import InputError

CUTOFFS = np.arange(2.0, 8.1, 0.1)  # that are tried
MOST_NOISE = 2.0  # the deviation of t that the noise may reach at the cutoff
TOLERANCE, MOST_STEPS = 1e-3, 40  # of GMRES


def dbar(
    data: NDArray,
    solver: Any,
    noise: float,
    cutoff: float | None = None,
    points: int = 28,
    born: bool = False,
) -> NDArray:
    """With so many `points` across the disk in k, and in z. Without a `cutoff`, the noise sets it."""
    if data.ndim != 2:
        raise InputError("the method dbar is for the matrix V, and not for electrodes")
    slopes = np.sqrt(np.pi) * solver.gradients(solver.points[::50])[:2].T  # of y and x, on the disk
    if (
        len(slopes) != 2
        or not np.allclose(slopes, np.eye(2)[::-1, None], atol=0.01)
        or solver.points.max() > 1.01
    ):
        raise InputError("the method dbar needs the unit disk, with its whole boundary and a background of 1")
    cutoff = cutoff or _cutoff(len(data), noise * float(np.linalg.norm(data)) / len(data))
    points += points % 2  # so that k = 0 is no node
    axis = (2 * np.arange(points) + 1) / points - 1
    grid = np.add.outer(axis, 1j * axis)
    k, area = cutoff * grid[np.abs(grid) < 1], (2 * cutoff / points) ** 2
    z, sigma = grid / axis[-1], np.ones(grid.shape)
    near = np.abs(z) < 1 + 3 / points
    sigma[near] = conductivity(k, scattering_transform(data, k, born), area, z[near])
    spline = scipy.interpolate.RectBivariateSpline(axis / axis[-1], axis / axis[-1], sigma)
    sigma = spline(*solver.centers.T, grid=False).clip(0)
    return 2 * (sigma - 1) / (sigma + 1)


def scattering_transform(data: NDArray, k: NDArray, born: bool = False) -> NDArray:
    orders = np.arange(len(data)) // 2 + 1
    difference = np.linalg.inv(np.diag(1 / orders) - (data + data.T) / 2) - np.diag(orders)
    # exp(ikz) in the sines and cosines over √π.
    factorials = scipy.special.factorial(orders)
    waves = np.sqrt(np.pi) * (1j * k[:, None]) ** orders / factorials * np.resize([1j, 1], len(data))
    mirrored = waves * (-1.0) ** orders  # exp(−ikz)
    traces = waves
    if not born:
        # Faddeev's function is the Laplacian's, less Re Σ (ik(z − y))ʲ / (2π j·j!), and a constant that
        # no current sees. The binomial theorem parts each power into the waves of z and of y.
        smooth = np.einsum("ka,kb->kab", waves, mirrored).real / (2 * np.pi * np.add.outer(orders, orders))
        single_layers = np.diag(1 / (2 * orders)) - smooth
        traces = np.linalg.solve(np.eye(len(data)) + single_layers @ difference, waves[..., None])[..., 0]
    return (mirrored.conj() @ difference * traces).sum(axis=1)


def conductivity(k: NDArray, transform: NDArray, area: float, z: NDArray) -> NDArray:
    """At the points z, from t on a grid whose cells have this area. All z form one real-linear system."""
    sources = transform * area / (4 * np.pi**2 * k.conj()) * np.exp(-2j * np.outer(z, k).real)
    cauchy = 1 / (k - k[:, None] + np.eye(len(k))) - np.eye(len(k))
    sources, cauchy = sources.astype(np.complex64), cauchy.astype(np.complex64)

    def apply(parts: NDArray) -> NDArray:
        mu = parts.view(np.complex64).reshape(sources.shape)
        return (mu - (sources * mu.conj()) @ cauchy).view(np.float32).ravel()

    ones = np.ones(sources.shape, np.complex64).view(np.float32).ravel()
    system = scipy.sparse.linalg.LinearOperator((len(ones),) * 2, apply, dtype=np.float32)
    solution, _ = scipy.sparse.linalg.gmres(system, ones, rtol=TOLERANCE, restart=MOST_STEPS, maxiter=1)
    mu = solution.view(np.complex64)
    return ((1 - (sources * mu.reshape(sources.shape).conj()) @ (1 / k)) ** 2).real


def _cutoff(m: int, deviation: float) -> float:
    """The largest at which noise of this deviation in each entry of V stays small in t."""
    n = np.arange(1, m // 2 + 1)
    terms = n * CUTOFFS[:, None] ** n / scipy.special.factorial(n)
    spread = 2 * np.pi * deviation * (terms**2).sum(axis=1)
    return float(CUTOFFS[(spread < MOST_NOISE) & (m / 2 >= CUTOFFS)].max(initial=CUTOFFS[0]))
