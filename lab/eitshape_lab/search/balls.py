"""Objects as balls, disks in 2D, each with an error of its own; and how well they explain the data.

    data = Σ (mass of a ball) · (its response) + A·(a random κ around each ball) + white noise

The mass is ∫κ. The random κ stands for all in which an object is no ball, and grows with its mass. So a
strong object is not mistaken for several, and the ringing around it is no evidence of another.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from eitshape.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape_lab.gaussian import whitener
from eitshape_lab.search.patches import Patches

ROUGHNESS = 0.1  # the deviation of the random κ's own mass, over the ball's
HALO = 1.4  # times the radius: the reach of the random κ
LEAST_HALO = 0.16  # radii
EDGE = 0.3  # of the patches' spacing: the width of a ball's edge
USUAL_KAPPA = 0.7  # of its saturation: what a ball that is too small to resolve is taken to have
KAPPA_BELOW, KAPPA_ABOVE = 0.5, 0.2  # deviations of log |κ| from that; κ saturates
OVERLAP = 0.03  # radii; the deviation by which a ball reaches into the wall or one of the other kind
RADII = 0.03, 0.5
# The longest steps of the fit, which also damp it: of the mass over itself, the centre, and log radius.
MASS_STEP, CENTER_STEP, RADIUS_STEP = 0.7, 0.15, 0.5
NEARLY_THE_SAME = 0.3  # of the longest steps
NEGLIGIBLE = 1e-3  # of the largest variance


@dataclass(frozen=True, eq=False)
class Evidence:
    """One frame, with errors of variance 1."""

    patches: Patches
    responses: Array  # (data, patches), for κ = 1
    data: Array


@dataclass(frozen=True, eq=False)
class Balls:
    """A row for each: its mass, its centre, and the logarithm of its radius."""

    evidence: Evidence
    rows: Array
    earlier_weights: Array | None = None  # those of balls that were nearly the same

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def masses(self) -> Array:
        return self.rows[:, 0]

    @property
    def centers(self) -> Array:
        return self.rows[:, 1:-1]

    @property
    def radii(self) -> Array:
        return np.exp(self.rows[:, -1])

    @property
    def volumes(self) -> Array:
        return ball_volumes(self.radii, self.centers.shape[1])

    @cached_property
    def cost(self) -> float:
        """−2 log evidence, but for a constant."""
        priors = self._priors[0]
        return float(
            self.residual @ self.residual + priors @ priors - 2 * np.log(np.diag(self.weights)).sum()
        )

    @cached_property
    def weights(self) -> Array:
        """They whiten the noise and the random κ together."""
        if self.earlier_weights is not None:
            return self.earlier_weights
        responses = self.evidence.responses
        near = self._variances > NEGLIGIBLE * self._variances.max(initial=0)
        scaled = responses[:, near] * np.sqrt(self._variances[near])
        return whitener(scaled @ scaled.T + np.eye(len(responses)))

    @cached_property
    def jacobian(self) -> Array:
        """(parameters, data), whitened."""
        fields = self._fields.reshape(-1, self._fields.shape[2])
        return fields @ self.evidence.responses.T @ self.weights.T

    @cached_property
    def residual(self) -> Array:
        return self.weights @ self.evidence.data - self.masses @ self.jacobian[:: self.rows.shape[1]]

    @cached_property
    def hessian(self) -> Array:
        """Of half the cost."""
        slopes = self._priors[1]
        return (
            self.jacobian @ self.jacobian.T + slopes.T @ slopes + np.diag(self._longest_steps.ravel() ** -2)
        )

    @cached_property
    def covariance(self) -> Array:
        """(balls, parameters, parameters)"""
        each = np.arange(len(self))
        return np.linalg.inv(self.hessian).reshape(*self.rows.shape, *self.rows.shape)[each, :, each]

    @property
    def center_deviations(self) -> Array:
        return np.sqrt(np.trace(self.covariance[:, 1:-1, 1:-1], axis1=1, axis2=2))

    @cached_property
    def newcomers(self) -> tuple[Array, Array]:
        """For a small object on each patch: its overlap with the residual, and the precision of its mass.

        Only that part counts which no change of the present balls can give.
        """
        responses = self.weights @ self.evidence.responses / self.evidence.patches.volumes
        shared = whitener(self.hessian) @ self.jacobian @ responses if len(self) else responses[:0]
        return self.residual @ responses, (responses**2).sum(axis=0) - (shared**2).sum(axis=0)

    @property
    def rough_part(self) -> Array:
        """The likeliest random κ, on the patches."""
        return self._variances * (self.residual @ self.weights @ self.evidence.responses)

    def stepped(self) -> "Balls":
        """After one step of Gauss and Newton."""
        priors, slopes = self._priors
        step = np.linalg.solve(self.hessian, self.jacobian @ self.residual - priors @ slopes)
        step = step.reshape(self.rows.shape)
        rows = self.rows + step / max(1, np.abs(step / self._longest_steps).max())
        rows[:, -1] = np.clip(rows[:, -1], *np.log(RADII))
        depths, inward = self.evidence.patches.depth_at(rows[:, 1:-1])
        rows[:, 1:-1] -= np.minimum(depths, 0)[:, None] * inward
        rows[:, 3:-1] = np.clip(rows[:, 3:-1], *self.evidence.patches.heights)
        near = np.abs(step / self._longest_steps).max() < NEARLY_THE_SAME
        return Balls(self.evidence, rows, self.weights if near and self.earlier_weights is None else None)

    @cached_property
    def _offsets(self) -> tuple[Array, Array]:
        offsets = self.evidence.patches.centers.T - self.centers[..., None]
        return offsets, np.sqrt((offsets**2).sum(axis=1) + 1e-18)

    @cached_property
    def _fields(self) -> Array:
        """(balls, parameters, patches): the derivatives of κ. That by the mass is the ball itself."""
        patches, (offsets, distances) = self.evidence.patches, self._offsets
        edge = EDGE * patches.spacing
        inside = expit((self.radii[:, None] - distances) / edge)[:, None]
        rim = inside * (1 - inside) / edge
        fields = np.hstack([inside, rim * offsets / distances[:, None], rim * self.radii[:, None, None]])
        totals = (fields @ patches.volumes)[..., None]
        # The mass stays as it is when a ball moves or grows.
        fields[:, 1:] -= inside * totals[:, 1:] / totals[:, :1]
        fields[:, 1:] *= self.masses[:, None, None]
        return fields / totals[:, :1]

    @cached_property
    def _variances(self) -> Array:
        halos = np.exp(-((self._offsets[1] / np.maximum(HALO * self.radii, LEAST_HALO)[:, None]) ** 2))
        return (ROUGHNESS * self.masses) ** 2 / (halos @ self.evidence.patches.volumes**2) @ halos

    @cached_property
    def _priors(self) -> tuple[Array, Array]:
        """Distances from what is plausible, in deviations, and their derivatives by the rows."""
        terms = [self._contrasts(), self._beyond_wall()]
        values, slopes = zip(*terms, *([self._overlaps()] if len(self) > 1 else []))
        stacked = np.concatenate(slopes)
        return np.concatenate(values), stacked.reshape(len(stacked), self.rows.size)

    def _contrasts(self) -> tuple[Array, Array]:
        usual = USUAL_KAPPA * saturation(self.masses, self.centers.shape[1])
        logs = np.log(np.abs(self.masses) / self.volumes / usual)
        deviations = np.where(logs > 0, KAPPA_ABOVE, KAPPA_BELOW)
        slopes = np.zeros(self.rows.shape)
        slopes[:, 0], slopes[:, -1] = 1 / self.masses, -self.centers.shape[1]
        return logs / deviations, np.diag(1 / deviations)[..., None] * slopes

    def _beyond_wall(self) -> tuple[Array, Array]:
        depths, inward = self.evidence.patches.depth_at(self.centers)
        excess = np.maximum(self.radii - depths, 0)
        slopes = np.column_stack([np.zeros(len(self)), -inward, self.radii])
        return excess / OVERLAP, np.diag((excess > 0) / OVERLAP)[..., None] * slopes

    def _overlaps(self) -> tuple[Array, Array]:
        """Balls of one kind may overlap, and so make up one object."""
        offsets = self.centers[:, None] - self.centers
        distances = np.linalg.norm(offsets, axis=2) + 1e-9
        excess = self.radii[:, None] + self.radii - distances
        first, second = np.nonzero((excess > 0) & np.outer(self.masses > 0, self.masses < 0))
        slopes = np.zeros((len(first), *self.rows.shape))
        each = np.arange(len(first))
        for own, other in ((first, second), (second, first)):
            slopes[each, own, 1:-1] = -offsets[own, other] / distances[own, other, None]
            slopes[each, own, -1] = self.radii[own]
        return excess[first, second] / OVERLAP, slopes / OVERLAP

    @cached_property
    def _longest_steps(self) -> Array:
        steps = np.full(self.rows.shape, CENTER_STEP)
        steps[:, 0], steps[:, -1] = MASS_STEP * np.abs(self.masses), RADIUS_STEP
        return steps


def ball_volumes(radii: Array, dimension: int) -> Array:
    return {2: np.pi, 3: 4 * np.pi / 3}[dimension] * radii**dimension
