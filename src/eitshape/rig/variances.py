"""The variances of a frame's parts, by the marginal likelihood.

With each value divided by the size of its noise, the change of a frame is

    d = U(objects + reciprocal noise) + Gθ + noise.

U holds the patterns that a κ can make, and the columns of G are the rig's named errors. All parts are
Gaussian, so d has the covariance C = diagonal + GΓGᵀ in the coordinates of U and its complement. Each
variance v, with the matrix M = ∂C/∂v, is the fixed point of v ← v · dᵀC⁻¹MC⁻¹d / tr(C⁻¹M).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.alpha import SIGNAL_DECAY
from eitshape.inverse.gaussian import covariance_root
from eitshape.rig.nuisances import Nuisances

UNSEEN = 1e-8  # of the largest eigenvalue; no rig shows a fainter pattern of κ
STEPS = 8  # of the fixed point; more change no result on the suite
LEAST_NOISE = 1e-6  # relative; keeps data without noise solvable
TAIL = 3.0  # degrees of freedom of an error that may be large on one electrode alone


@dataclass(frozen=True, eq=False)
class Design:
    """The model for one choice of the values' sizes. Those not used have an infinite size."""

    sizes: Array
    basis: Array  # U
    eigenvalues: Array  # the variance that the penalty gives each pattern, over the largest
    from_pairs: Array  # the coordinates in U of a change of the transfer matrix
    inside: Array  # UᵀG
    outside: Array  # the rest of G
    nuisances: Nuisances

    @classmethod
    def of(cls, sizes: Array, channels: Array, modes: Array, nuisances: Nuisances) -> "Design":
        """`channels` maps pairs to values, and `modes` are the values for a root of the penalty's prior."""
        weighted = modes / sizes[:, None]
        eigenvalues, vectors = np.linalg.eigh(weighted.T @ weighted)
        seen = eigenvalues > UNSEEN * eigenvalues[-1]
        basis = weighted @ (vectors[:, seen] / np.sqrt(eigenvalues[seen]))
        columns = nuisances.columns / sizes[:, None]
        inside = basis.T @ columns
        from_pairs = (basis.T / sizes) @ channels
        relative = eigenvalues[seen] / eigenvalues[-1]
        return cls(sizes, basis, relative, from_pairs, inside, columns - basis @ inside, nuisances)

    @cached_property
    def outside_gram(self) -> Array:
        return self.outside.T @ self.outside

    @cached_property
    def basis_squares(self) -> Array:
        return self.basis**2

    @cached_property
    def used(self) -> Array:
        return np.isfinite(self.sizes)


@dataclass(frozen=True, eq=False)
class Variances:
    noise: float
    reciprocal: float
    objects: float  # of the strongest pattern
    errors: Array  # Γ


class Posterior:
    """What a change says about each part, for given variances."""

    def __init__(self, design: Design, inside: Array, outside: Array, variances: Variances) -> None:
        self.design, self.variances = design, variances
        self.inside, self.outside = inside, outside
        self._signal = variances.objects * design.eigenvalues**SIGNAL_DECAY
        self._diagonal = variances.noise + variances.reciprocal + self._signal
        self._weighted = design.inside / self._diagonal[:, None]
        precision = design.inside.T @ self._weighted + design.outside_gram / variances.noise
        self._root = covariance_root(precision, variances.errors)
        pull = inside @ self._weighted + outside @ design.outside / variances.noise
        self.errors = self._root @ (pull @ self._root)  # θ
        # The two parts of C⁻¹d.
        self._within = (inside - design.inside @ self.errors) / self._diagonal
        self._beyond = (outside - design.outside @ self.errors) / variances.noise

    @classmethod
    def most_likely(cls, design: Design, change: Array) -> "Posterior":
        scaled = np.where(design.used, change, 0) / design.sizes
        inside = scaled @ design.basis
        return cls.for_parts(design, inside, scaled - design.basis @ inside)

    @classmethod
    def for_parts(cls, design: Design, inside: Array, outside: Array) -> "Posterior":
        """The most likely, for the coordinates of a change in U, and the rest of it."""
        # Too much noise is a safe start: it lets no part claim what belongs to another.
        noise = np.median(inside**2) + LEAST_NOISE**2
        start = Variances(noise, noise, float(inside @ inside) + noise, design.nuisances.usual**2)
        posterior = cls(design, inside, outside, start)
        for _ in range(STEPS):
            posterior = cls(design, inside, outside, posterior._likelier())
        return posterior

    @property
    def signal(self) -> Array:
        """The objects' part of each scaled value."""
        return self.design.basis @ (self._signal * self._within)

    def surprises(self) -> tuple[Array, Array]:
        """For each value, its distance from what the others predict, in standard deviations; and the
        share of that distance which is its own noise."""
        design, noise = self.design, self.variances.noise
        residual = design.basis @ self._within + self._beyond
        spread = (design.basis @ self._weighted + design.outside / noise) @ self._root
        precision = 1 / noise + design.basis_squares @ (1 / self._diagonal - 1 / noise)
        precision = np.maximum(precision - (spread**2).sum(axis=1), 1e-9 / noise)
        return residual / np.sqrt(precision), precision * noise

    def _likelier(self) -> Variances:
        design, old = self.design, self.variances
        squares = self._within**2
        traces = 1 / self._diagonal - ((self._weighted @ self._root) ** 2).sum(axis=1)
        spare = design.used.sum() - len(squares)
        claimed = np.sum((design.outside_gram @ self._root) * self._root) / old.noise
        beyond_trace = max(spare - claimed, 0) / old.noise
        noise = old.noise * (squares.sum() + self._beyond @ self._beyond) / (traces.sum() + beyond_trace)
        reciprocal = old.reciprocal * squares.sum() / traces.sum()
        objects = old.objects * (squares @ self._signal) / (traces @ self._signal)
        least = LEAST_NOISE**2
        return Variances(max(noise, least), reciprocal, max(objects, least), self._likelier_errors())

    def _likelier_errors(self) -> Array:
        nuisances, old = self.design.nuisances, self.variances.errors
        known = np.maximum(1 - (self._root**2).sum(axis=1) / old, 1e-9)  # how far the data fix each θ
        squares = self.errors**2
        shared = nuisances.pooled(squares) / nuisances.pooled(known)
        own = (TAIL * shared + squares) / (TAIL + known)
        return np.clip(np.where(nuisances.local, own, shared), nuisances.least**2, nuisances.most**2)
