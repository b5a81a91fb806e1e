"""The one model of a frame: change = objects + the rig's named errors + noise."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.lattice import Lattice
from eitshape_lab.calibration.fit import (
    Calibration,
    by_injection,
    gain_derivatives,
    magnitudes,
    shared_weights,
    value_scales,
)
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.model import CONTACT
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.faults import Swaps, faulty_electrodes
from eitshape_lab.errors.focus import focused_gram
from eitshape_lab.errors.noise import NoiseShape
from eitshape_lab.errors.nuisances import Nuisances
from eitshape_lab.errors.variances import UNSEEN, Design, Parts, Posterior
from eitshape_lab.limits import LEAST_VALUES

KEPT = 6  # designs, for the frames of a series that differ in their noise
ROUNDS = 4  # of revising the noise's shape; a gross fault needs them all
ROUGH_STEPS, LAST_STEPS = 2, 3  # of the variances, before each revision and after the last
SWAP_CHANGE = 0.8  # of its usual size; swapped cables change some value by more
SIGNAL_QUANTILE = 0.8  # of the values; most hardly see a small object


@dataclass(frozen=True, eq=False)
class FrameFit:
    posterior: Posterior
    shape: NoiseShape
    faulty: tuple[int, ...]  # electrodes, counted from 0, whose values are left out
    swapped: tuple[int, ...]  # likewise
    strength: float  # the relative change that the objects make in the values that see them
    common_factor: float  # the median ratio of the largest values to the reference's

    @cached_property
    def resistivity(self) -> float:
        """Of the background, over that in the reference. It scales all values, and the objects' signal.

        A layer at the wall misleads the fit, and a large object the largest values, so the milder counts.
        """
        fitted = 1 - float(self.posterior.errors[self.posterior.design.nuisances.names == "background"][0])
        return float(np.median([1, fitted, self.common_factor]))

    @property
    def displacement(self) -> float:
        """In radii: how far the wall and the electrodes have moved, in the root mean square."""
        errors, names = self.posterior.errors, self.posterior.design.nuisances.names
        return float(
            np.sqrt(np.sum(errors[names == "strain"] ** 2) + np.mean(errors[names == "movement"] ** 2))
        )

    def beyond(self, change: Array) -> "FrameFit":
        """The fit to what is left without this change of the transfer matrix, in the solver's coordinates."""
        parts = self.posterior.parts
        parts = replace(parts, inside=parts.inside - parts.design.from_transfer @ change)
        posterior = Posterior(parts, parts.first_guess()).improved(ROUGH_STEPS + LAST_STEPS)
        return replace(self, posterior=posterior)


class ErrorModel:
    def __init__(
        self,
        setup: Setup,
        calibration: Calibration,
        used: Array,
        channels: Array,
        gram: Array,
        deformations: dict[str, Array],
        interactions: Array,
    ) -> None:
        """`channels`, `gram` and `interactions` are in the solver's coordinates.

        `deformations` are derivatives of the transfer matrix, by group.
        """
        self._setup, self._transfer = setup, calibration.transfer
        sizes = magnitudes(setup, calibration.expected, used)
        self.expected = centred(setup, calibration.expected, used) + np.finfo(float).tiny
        self.unit = float(np.median(sizes[used]))
        self.magnitudes = sizes / self.unit
        self._scales = value_scales(setup, calibration.expected, used)
        self.channels = channels
        self._modes = self._modes_of(gram)
        grids = {name: setup.voltages(stack) for name, stack in deformations.items()}
        self._grids = grids | electrical_errors(setup, calibration, used)
        self.nuisances = Nuisances.of(self._grids)
        self._interactions = interactions
        self.design = lru_cache(KEPT)(self._new_design)

    def fit(self, change: Array, dead: tuple[int, ...], fault: float) -> FrameFit:
        """For a grid in the model's units, with NaN for the values that are not to be used.

        `dead` electrodes are known to be faulty. Others are if their relative error is above `fault`.
        """
        setup, used = self._setup, np.isfinite(change)
        gross = (np.abs(centred(setup, change, used)) > SWAP_CHANGE * self._scales).any()
        swapped = self._swaps.explaining(change) if gross and not dead else ()
        posterior, shape = self._settled(change, _without(setup, used, swapped + dead))
        usual = np.sqrt(posterior.variances.noise) * np.hypot(1, shape.floor)
        faulty = faulty_electrodes(setup, shape.factors.reshape(change.shape), fault / usual)
        if faulty:
            posterior, shape = self._settled(change, _without(setup, used, swapped + dead + faulty))
        used = posterior.design.used
        signal = posterior.signal
        relative = signal[used] * posterior.design.sizes[used] / self._scales.ravel()[used]
        strength = float(np.quantile(np.abs(relative), SIGNAL_QUANTILE))
        sizes = np.where(used & ~(setup.driven & setup.by_pairs).ravel(), np.abs(self.expected.ravel()), 0)
        large = (sizes >= np.quantile(sizes[used], SIGNAL_QUANTILE)) & used
        ratios = centred(setup, change, np.isfinite(change)).ravel()[large] / self.expected.ravel()[large]
        return FrameFit(posterior, shape, dead + faulty, swapped, strength, 1 - float(np.median(ratios)))

    def focused(self, change: Array, sensitivity: Array, lattice: Lattice) -> "ErrorModel":
        """Returns the model for one frame, with objects expected where that frame shows them."""
        parts = Parts.of(self.design(NoiseShape.plain(np.isfinite(change))), change.ravel())
        first = Posterior(parts, parts.first_guess()).improved(ROUGH_STEPS)
        model = copy(self)
        model._modes = self._modes_of(focused_gram(first, sensitivity, lattice))
        model.design = lru_cache(KEPT)(model._new_design)
        return model

    def _modes_of(self, gram: Array) -> Array:
        """Returns the values for a root of the objects' prior."""
        eigenvalues, vectors = np.linalg.eigh(gram)
        seen = eigenvalues > UNSEEN**1.5 * eigenvalues[-1]  # the weights may yet lift a pattern
        return self.channels @ (vectors[:, seen] * np.sqrt(eigenvalues[seen]))

    def _settled(self, change: Array, shape: NoiseShape) -> tuple[Posterior, NoiseShape]:
        parts = Parts.of(self.design(shape), change.ravel())
        posterior = Posterior(parts, parts.first_guess()).improved(ROUGH_STEPS)
        for _ in range(ROUNDS):
            revised = shape.revised(
                self._setup, self.magnitudes, *posterior.loo_residuals(), posterior.design.leverages
            )
            if revised == shape:
                break
            settled = revised.doublings == shape.doublings
            parts = Parts.of(self.design(revised), change.ravel())
            scale = (np.hypot(1, shape.floor) / np.hypot(1, revised.floor)) ** 2
            posterior, shape = Posterior(parts, posterior.variances.scaled(scale)), revised
            if settled:
                break
            posterior = posterior.improved(ROUGH_STEPS)
        return posterior.improved(LAST_STEPS), shape

    def allow_for(self, errors: dict[str, Array]) -> None:
        """Adds groups of named errors, each as a stack of grids."""
        self._grids |= errors
        self.nuisances = Nuisances.of(self._grids)
        self.design.cache_clear()

    @cached_property
    def _swaps(self) -> Swaps:
        return Swaps.of(self._setup, self._transfer, self._scales)

    def _new_design(self, shape: NoiseShape) -> Design:
        return Design.of(
            self.unit * shape.sizes(self.magnitudes),
            self.channels,
            self._modes,
            self.nuisances,
            self._interactions,
        )


def _without(setup: Setup, used: Array, electrodes: tuple[int, ...]) -> NoiseShape:
    left = used & setup.avoiding(electrodes)
    return NoiseShape.plain(left if left.sum() >= LEAST_VALUES else used)


def electrical_errors(setup: Setup, calibration: Calibration, used: Array) -> dict[str, Array]:
    expected = calibration.expected
    contacts = (CONTACT + calibration.contacts)[:, None, None] * calibration.contact_derivatives
    grids = {
        "background": expected[None],
        "contacts": setup.voltages(contacts),
        "currents": by_injection(setup, expected),
        "gains": gain_derivatives(setup, calibration.transfer),
    }
    if (used & setup.driven).any():  # a contact that has changed much is no longer along its derivative
        grids["leads"] = shared_weights(setup, setup.drive, setup.measure)
    if setup.grounded:
        grids["ground"] = by_injection(setup, np.full(expected.shape, np.abs(expected).max()))
    return grids
