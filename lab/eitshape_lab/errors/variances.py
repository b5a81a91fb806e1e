"""The variance components of a frame, by the marginal likelihood (MacKay's fixed-point iteration).

With each value divided by the size of its noise, the change of a frame is

    d = U(objects + reciprocal noise) + Gθ + noise.

U holds the patterns that a κ can make, and the columns of G are the rig's named errors. All parts are
Gaussian, so d has the covariance C = diagonal + GΓGᵀ in the coordinates of U and its complement. Each
variance v, with the matrix M = ∂C/∂v, is the fixed point of v ← v · dᵀC⁻¹MC⁻¹d / tr(C⁻¹M).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import SIGNAL_DECAY
from eitshape_lab.errors.nuisances import Nuisances
from eitshape_lab.gaussian import covariance_root

UNSEEN = 1e-8  # of the largest eigenvalue; no rig shows a fainter pattern of κ
LEAST_NOISE = 1e-6  # relative; keeps data without noise solvable
TAIL = 3.0  # degrees of freedom of an error that may be large on one electrode alone


@dataclass(frozen=True, eq=False)
class Design:
    """The model for one choice of the values' sizes. Those not used have an infinite size."""

    sizes: Array
    basis: Array  # U
    eigenvalues: Array  # the variance that the penalty gives each pattern, over the largest
    from_transfer: Array  # the coordinates in U of a change of the transfer matrix
    inside: Array  # UᵀG
    outside: Array  # the rest of G
    nuisances: Nuisances
    interactions: Array  # their covariance, in the solver's coordinates

    @classmethod
    def of(
        cls, sizes: Array, channels: Array, modes: Array, nuisances: Nuisances, interactions: Array
    ) -> "Design":
        """`channels` maps coordinates to values, and `modes` are the values for a root of the prior."""
        weighted = modes / sizes[:, None]
        eigenvalues, vectors = np.linalg.eigh(weighted.T @ weighted)
        seen = eigenvalues > UNSEEN * eigenvalues[-1]
        basis = weighted @ (vectors[:, seen] / np.sqrt(eigenvalues[seen]))
        columns = nuisances.columns / sizes[:, None]
        inside = basis.T @ columns
        from_transfer = (basis.T / sizes) @ channels
        relative = eigenvalues[seen] / eigenvalues[-1]
        return cls(
            sizes, basis, relative, from_transfer, inside, columns - basis @ inside, nuisances, interactions
        )

    @cached_property
    def outside_gram(self) -> Array:
        return self.outside.T @ self.outside

    @cached_property
    def decay(self) -> Array:
        """The variance of the objects' part of each pattern, over that of the strongest."""
        return self.eigenvalues**SIGNAL_DECAY

    @cached_property
    def interaction(self) -> Array:
        return self.from_transfer @ self.interactions @ self.from_transfer.T

    @cached_property
    def basis_squares(self) -> Array:
        return self.basis**2

    @cached_property
    def leverages(self) -> Array:
        return self.basis_squares.sum(axis=1)

    @cached_property
    def used(self) -> Array:
        return np.isfinite(self.sizes)


@dataclass(frozen=True, eq=False)
class Variances:
    noise: float
    reciprocal: float
    objects: float  # of the strongest pattern
    errors: Array  # Γ

    def scaled(self, factor: float) -> "Variances":
        """For sizes whose squares are smaller by this factor."""
        return Variances(factor * self.noise, factor * self.reciprocal, factor * self.objects, self.errors)


@dataclass(frozen=True, eq=False)
class Parts:
    """A scaled change: its coordinates in U, and the rest."""

    design: Design
    inside: Array
    outside: Array

    @classmethod
    def of(cls, design: Design, change: Array) -> "Parts":
        scaled = np.where(design.used, change, 0) / design.sizes
        inside = scaled @ design.basis
        return cls(design, inside, scaled - design.basis @ inside)

    @cached_property
    def pull(self) -> Array:
        """Gᵀ times the rest."""
        return self.outside @ self.design.outside

    def first_guess(self) -> Variances:
        """Too much noise is a safe start: it lets no part claim what belongs to another."""
        noise = float(np.median(self.inside**2)) + LEAST_NOISE**2
        return Variances(
            noise, noise, float(self.inside @ self.inside) + noise, self.design.nuisances.usual**2
        )


class Posterior:
    """What a change says about each part, for given variances."""

    def __init__(self, parts: Parts, variances: Variances) -> None:
        design = self.design = parts.design
        self.parts, self.variances = parts, variances
        self._signal = variances.objects * design.decay
        self._diagonal = variances.noise + variances.reciprocal + self._signal
        self._weighted = design.inside / self._diagonal[:, None]
        precision = design.inside.T @ self._weighted + design.outside_gram / variances.noise
        self._root = covariance_root(precision, variances.errors)
        pull = parts.inside @ self._weighted + parts.pull / variances.noise
        self.errors = self._root @ (pull @ self._root)  # θ
        # The two parts of C⁻¹d.
        self._within = (parts.inside - design.inside @ self.errors) / self._diagonal
        self._beyond = (parts.outside - design.outside @ self.errors) / variances.noise

    def improved(self, steps: int) -> "Posterior":
        """After so many steps of the fixed point."""
        posterior = self
        for _ in range(steps):
            posterior = Posterior(self.parts, posterior._likelier())
        return posterior

    @cached_property
    def signal(self) -> Array:
        """The objects' part of each scaled value."""
        return self.design.basis @ (self._signal * self._within)

    @property
    def residual(self) -> Array:
        """What neither the objects nor the nuisance parameters explain of each scaled value."""
        white = self.variances.noise + self.variances.reciprocal
        return self.design.basis @ (white * self._within) + self.variances.noise * self._beyond

    def loo_residuals(self) -> tuple[Array, Array]:
        """Each value's standardised leave-one-out residual, and the noise's share of its variance."""
        design, noise = self.design, self.variances.noise
        residual = design.basis @ self._within + self._beyond
        spread = (design.basis @ self._weighted + design.outside / noise) @ self._root
        precision = 1 / noise + design.basis_squares @ (1 / self._diagonal - 1 / noise)
        precision = np.maximum(precision - (spread**2).sum(axis=1), 1e-9 / noise)
        return residual / np.sqrt(precision), precision * noise

    def _likelier(self) -> Variances:
        design, old = self.design, self.variances
        squares = self._within**2
        spread = self._weighted @ self._root
        traces = 1 / self._diagonal - np.einsum("ij,ij->i", spread, spread)
        spare = design.used.sum() - len(squares)
        claimed = np.vdot(design.outside_gram, self._root @ self._root.T) / old.noise
        beyond_trace = max(spare - claimed, 0) / old.noise
        noise = old.noise * (squares.sum() + self._beyond @ self._beyond) / (traces.sum() + beyond_trace)
        reciprocal = old.reciprocal * squares.sum() / traces.sum()
        objects = old.objects * (squares @ self._signal) / (traces @ self._signal)
        least = LEAST_NOISE**2
        return Variances(max(noise, least), reciprocal, max(objects, least), self._likelier_errors())

    def _likelier_errors(self) -> Array:
        nuisances, old = self.design.nuisances, self.variances.errors
        known = np.maximum(
            1 - np.einsum("ij,ij->i", self._root, self._root) / old, 1e-9
        )  # how far the data fix each θ
        squares = self.errors**2
        shared = nuisances.pooled(squares) / nuisances.pooled(known)
        own = (TAIL * shared + squares) / (TAIL + known)
        variances = np.clip(np.where(nuisances.local, own, shared), nuisances.least**2, nuisances.most**2)
        # The second order of a strain is its square. Left free, it would pass for an object at the centre.
        variances[nuisances.names == "strain²"] = squares[nuisances.names == "strain"].sum() ** 2 + 1e-12
        return variances
