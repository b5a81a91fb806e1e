"""All that follows from one reference frame: the reading, the calibration, the solver and the errors."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.threads import one_thread
from eitshape.shapes.shape import Shape
from eitshape_lab.calibration.depth import MISS_QUANTILE, Depth, depth_of
from eitshape_lab.calibration.fit import channel_gains, value_scales
from eitshape_lab.calibration.rig import calibrate_rig
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.coordinates import coordinates_of
from eitshape_lab.errors.dispersion import dispersion_errors
from eitshape_lab.errors.faults import clipped, dead_electrodes, faulty_electrodes
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.repeats import FRAMES, RESTLESS, fluctuations, jitter_factors
from eitshape_lab.tank.discretisation import Tank
from eitshape_lab.tank.probes import Probes, faintest_object

GAINS = 0.04  # a model that misses by more cannot be trusted for the size of a channel
# The error, over the median value, from which an electrode is faulty. A smaller one only lowers its weight.
FAULT = 0.03
POOR_FAULT = 0.2  # a poor model errs as much beside an object
REFERENCE_FAULT = 0.3  # a smaller one cancels in the change
APPARENT = 0.006  # radii; the displacement that unequal contacts and widths alone suggest
MOST_DISPLACEMENT = 0.04  # radii; what looks like more is the depth of a tank, or the gains of its channels
DRIVEN_WALL_ERROR = 0.15
DEAD = 0.02  # of the reference; no object takes as much from a whole electrode
LARGE = 2.0  # times the median, for a value that may saturate
SATURATED = 0.7  # its gain over that of the others
LARGEST = 0.9  # the quantile that stands for the largest of the other values
SMALL = 0.25  # of the median; a smaller value may well pass through zero
NOISE_MARGIN = 2.0  # standard deviations of a value's noise floor that are no miss of the model
FITTED = "Fitted background:"
DEEP = (
    "The values fall off as in a deep body, so a flat setup shows objects too near to the wall. "
    "For a model with depth, give the domain a `height`, and the electrodes a `z`."
)
MISFITTING_MESH = (
    "The values fall off otherwise than in this plane mesh. Check its holes and its `regions`. "
    "If the body is deep, use a mesh in space, since a plane one shows objects too near to the wall."
)


class Baseline:
    """Without a reference, `frame` is the data, and the homogeneous model fitted to it stands in."""

    def __init__(
        self,
        tank: Tank,
        frame: Array,
        is_reference: bool,
        repeats: Array | None = None,
        difference: str = "time",
    ) -> None:
        """`frame` is the mean of the `repeats`. The data will differ from it in time, or in frequency."""
        self.tank, self.frame = tank, frame
        self.is_reference = is_reference
        self.faintest_object = faintest_object(tank.lattice, difference)
        at_ceiling = clipped(frame)
        self.clipped = int(at_ceiling.sum())
        rig = calibrate_rig(tank.setup, tank.model, np.where(at_ceiling, np.nan, frame), is_reference)
        self.setup, self.reading, self.calibration, self.messages = (
            rig.setup,
            rig.reading,
            rig.calibration,
            rig.messages,
        )
        setup, grid = rig.setup, rig.grid
        gradients = tank.gradients(rig.calibration)
        self.coordinates = coordinates_of(setup, rig.calibration.electrode_gains)
        self.solver = tank.solver(self.coordinates, gradients)
        self.errors = tank.error_model(rig, self.coordinates, gradients, self.solver)
        self.gains = self.calibration.gains
        self.faulty: tuple[int, ...] = ()
        self.swapped: tuple[int, ...] = ()
        self.miss = 0.0
        self.displacement = 0.0  # of the rig from its setup
        self.reciprocal = True  # as an error of the setup is, and the gains of channels are not
        self.own_gains = False
        self.reference_fit: FrameFit | None = None
        self.jitter = np.ones(grid.size)
        self.empty = np.where(np.isfinite(grid), self.calibration.expected * self.gains, np.nan)
        if is_reference:
            with one_thread():
                self._examine(grid)
        flat = setup.electrodes.domain.dimension == 2 and not setup.leak
        measured = np.where(np.isfinite(self.empty), grid, np.nan) / self.calibration.gains
        self.depth = depth_of(setup, measured, self.calibration.expected) if flat else Depth(miss=self.miss)
        if repeats is not None:
            noise = fluctuations(self.reading.grids(repeats[: FRAMES[1]]) / self.gains)
            self.errors.allow_for({"repeats": noise})
            changes = self.change(repeats) / np.hypot(self.errors.magnitudes, 1)
            self.jitter = jitter_factors(changes.reshape(len(changes), -1))
        if difference == "frequency":
            self.errors.allow_for(dispersion_errors(setup, tank.model, self.calibration))
        self._report()

    def change(self, frame: Array) -> Array:
        """The grid of reference minus frame, in the model's units."""
        return (self.empty - self.reading.grids(frame)) / self.gains

    def fit(self, frame: Array, change: Array) -> FrameFit:
        faded = np.abs(self.reading.grids(frame)) < DEAD * np.abs(self.empty)
        dead = dead_electrodes(self.setup, faded & (self.errors.magnitudes > SMALL), np.isfinite(change))
        errors = self.errors
        if self.setup.may_see_locally:
            errors = errors.focused(change, self.coarse_sensitivity, self.tank.total_variation.lattice)
        return errors.fit(change, dead, self.least_fault)

    @property
    def least_fault(self) -> float:
        """The relative error from which an electrode of a frame is faulty."""
        return POOR_FAULT if self.poor else FAULT

    @property
    def poor(self) -> bool:
        """Whether the model is known to differ much from the rig."""
        return self.own_gains or not self.is_reference

    @property
    def inexactness(self) -> float:
        """From 0 to 1. In 3D the model has the depth too, so even a small miss is one of the geometry."""
        solid = self.setup.electrodes.domain.dimension == 3
        return 1.0 if self.poor else solid * min(self.miss / GAINS, 1.0)

    @property
    def wall_error(self) -> float:
        """From 0 to 1: how far the model errs at the wall.

        Driven electrodes bring the errors of their contacts.
        """
        driven = np.isfinite(self.empty[self.setup.driven]).any()
        return max(self.inexactness, DRIVEN_WALL_ERROR * float(driven))

    @cached_property
    def has_restless_electrode(self) -> bool:
        """Whether all values of some electrode jitter in the frames of the reference."""
        factors = np.where(np.isfinite(self.empty), RESTLESS * self.jitter.reshape(self.empty.shape), np.inf)
        return bool(faulty_electrodes(self.setup, factors, least=0))

    @cached_property
    def responses(self) -> Array:
        return self.tank.responses(self.solver)

    @cached_property
    def coarse_sensitivity(self) -> Array:
        return self.tank.coarse_sensitivity(self.solver)

    def probes(self, whitening: Array) -> Probes:
        """Makes the probes for a `whitening`, from the transfer matrix to data with errors of variance 1."""
        return Probes(self.tank.total_variation.lattice, whitening @ self.coarse_sensitivity)

    def unseen_distance(self, shape: Shape) -> float:
        """Returns how far an object may be off, in a direction that the electrodes cannot tell."""
        electrodes = self.setup.electrodes
        return 0.0 if isinstance(electrodes, Electrodes) else electrodes.unseen_distance(shape.center)

    def _examine(self, grid: Array) -> None:
        """The reference is a frame too, with the model for its own reference."""
        setup, calibration = self.setup, self.calibration
        fit = self.errors.fit(calibration.expected - grid / self.gains, (), REFERENCE_FAULT)
        self.reference_fit = fit
        self.displacement = float(np.clip(fit.displacement - APPARENT, 0, MOST_DISPLACEMENT))
        self.faulty, self.swapped = fit.faulty, fit.swapped
        self.empty = np.where(setup.avoiding(fit.faulty + fit.swapped), grid, np.nan)
        known = np.isfinite(self.empty)
        noise = np.sqrt(fit.posterior.variances.noise)
        floor = noise * fit.shape.floor * self.errors.unit
        misses = np.maximum(np.abs(calibration.residual) - NOISE_MARGIN * floor, 0)
        misses /= value_scales(setup, calibration.expected, known)
        self.miss = float(np.quantile(misses[known], MISS_QUANTILE))
        self.reciprocal = bool(noise * np.hypot(1, fit.shape.floor) < self.miss / 2)
        if setup.electrodes.domain.dimension == 3:
            self.displacement = float(np.hypot(self.displacement, self.miss))
        poor = self.miss > GAINS or calibration.strained
        self.own_gains = poor if setup.stated.gains is None else setup.stated.gains
        if self.own_gains:
            self.gains = channel_gains(setup, self.empty, calibration.expected, calibration.scale)
        if setup.by_pairs and not setup.stated.gains:
            self._leave_out_saturated()

    def _leave_out_saturated(self) -> None:
        """Depth makes the values beside the drive larger than the model's; an amplifier, smaller."""
        setup, calibration = self.setup, self.calibration
        ratios = np.abs(channel_gains(setup, self.empty, calibration.expected, calibration.scale))
        beside = setup.near_drive(1) & ~setup.driven & (self.errors.magnitudes > LARGE)
        near, far = (ratios[group & np.isfinite(ratios)] for group in (beside, ~setup.near_drive(1)))
        if len(near) == 0 or len(far) <= len(near) or np.median(near) >= SATURATED * np.median(far):
            return
        # A ceiling leaves them the largest. Gains that level the values do not.
        sizes = np.abs(self.empty)
        if np.nanmedian(sizes[beside]) > SATURATED * np.nanquantile(sizes[~setup.near_drive(1)], LARGEST):
            self.empty = np.where(beside, np.nan, self.empty)
            self.messages.notes.append("The values beside the drive seem saturated, and are left out.")

    def _report(self) -> None:
        calibration, notes = self.calibration, self.messages.notes
        if self.setup.leak:
            notes.append(
                f"The amplifier seems to leak {100 * self.setup.leak:.0f} % of the common mode into "
                f"each value."
            )
        if self.depth.long and self.is_reference and not self.setup.chest:
            notes.append(DEEP if self.setup.electrodes.domain.mesh is None else MISFITTING_MESH)
        if self.own_gains:
            notes.append(
                "A homogeneous body does not fit the reference, so each channel gets a gain of its own, "
                "and only relative changes are used."
            )
            return
        contact = np.median(calibration.contacts) * self.setup.electrodes.domain.radius
        domain = self.setup.electrodes.domain
        depth, length = (" × depth", 1.0) if domain.dimension == 2 else ("", domain.radius)
        notes.append(
            f"{FITTED} conductivity{depth} = {1 / calibration.scale / length:.4g} "
            f"for a current of 1; contact impedance × conductivity = {contact:.2g}."
        )
