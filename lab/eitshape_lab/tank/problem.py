"""A tank with electrodes as a problem for the solver of eitshape."""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_MAGNITUDE
from eitshape.common.mapped import BLOCK, blocks_of, load_rows
from eitshape.common.messages import Messages
from eitshape.common.threads import one_thread
from eitshape.geometry.domain import ExtrudedDomain
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.inverse.penalties import Penalty, penalty_matrix
from eitshape.inverse.spaces import Space
from eitshape.shapes.outcome import Outcome
from eitshape.solving.problem import Data, Problem, Series
from eitshape.solving.settings import NOT_COMPLEX, Settings, other_part_changed
from eitshape_lab.electrodes.coordinates import coordinates_of
from eitshape_lab.electrodes.extruded.penalty import LayeredPenalty
from eitshape_lab.electrodes.extruded.prisms import Prisms
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.outlines import outlines_of
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.faults import clipped
from eitshape_lab.limits import LEAST_VALUES
from eitshape_lab.tank import diagnosis
from eitshape_lab.tank.absolute import AbsoluteFrame
from eitshape_lab.tank.baseline import FITTED, Baseline
from eitshape_lab.tank.discretisation import Tank
from eitshape_lab.tank.frame import TankFrame
from eitshape_lab.tank.linear_maps import LinearMaps
from eitshape_lab.tank.meshed import MeshedTank
from eitshape_lab.tank.one_step import frame_stacks, other_part_has_changed
from eitshape_lab.tank.operators import TankOperators
from eitshape_lab.tank.pairing import mean_frame, split_frames
from eitshape_lab.tank.parts import with_part, without_common_factor
from eitshape_lab.tank.sizes import tank_mesh

TANK_PENALTY, TANK_LENGTH = "tapered", 0.17
ROUNDING = 1e-12
STAND_INS = 20  # frames that are tried in place of a reference


def problem_for_setup(setup: Setup, h: float | None = None, penalty: Penalty | None = None) -> "TankProblem":
    return TankProblem(setup, tank_mesh(setup, h), penalty or TANK_PENALTY)


class TankProblem(Problem):
    """The sensitivity depends on the fitted contacts, so it is made, and kept, for the latest reference."""

    def __init__(
        self, setup: Setup, mesh: Mesh, penalty: Penalty = TANK_PENALTY, length: float = TANK_LENGTH
    ) -> None:
        super().__init__(Space(mesh), setup.medium, outlines_of(setup.electrodes))
        self.setup, self.currents = setup, len(setup.electrodes)
        with self._threads_for_model():
            self._tank = self._discretised(penalty, length)
        self._baselines: dict[bytes, Baseline] = {}
        self._linear_maps: LinearMaps | None = None

    def _discretised(self, penalty: Penalty, length: float) -> Tank:
        mesh, is_usual = self.space.mesh, (penalty, length) == (TANK_PENALTY, TANK_LENGTH)
        if isinstance(self.domain, SolidDomain):
            return MeshedTank(self.setup, self.lattice, penalty, length, is_usual)
        if isinstance(mesh, Prisms) and isinstance(self.domain, ExtrudedDomain) and not callable(penalty):
            matrix = LayeredPenalty(mesh, self.domain, length)
        else:
            matrix = penalty_matrix(self.space, self.domain, penalty, length)
        return Tank(self.setup, self.lattice, matrix, is_usual)

    def threads(self) -> AbstractContextManager[Any]:
        return one_thread()

    def _threads_for_model(self) -> AbstractContextManager[Any]:
        """Limits BLAS to one thread for a mesh in space, whose work is mostly sparse; more only wait."""
        return one_thread() if isinstance(self.domain, SolidDomain) else nullcontext()

    def applicable(self, settings: Settings, messages: Messages) -> Settings:
        if settings.method.is_absolute and settings.alpha != "auto":
            messages.warnings.append("The method absolute sets its own regularisation, so α is not used.")
            return replace(settings, alpha="auto")
        if settings.alpha in ("discrepancy", "logarithmic"):
            messages.warnings.append("Electrode data are weighted by their own noise, so 'auto' chose α.")
            return replace(settings, alpha="auto")
        return settings

    @cached_property
    def operators(self) -> TankOperators:
        """For the values as `simulate` lists them."""
        coordinates = coordinates_of(self.setup)
        readout = coordinates.channels[usual_layout(self.setup).places]
        return TankOperators(self._tank, self.setup.contact, coordinates, readout)

    def series(self, data: Array, reference: Array | None, settings: Settings) -> Series:
        messages = Messages()
        frames, empties = split_frames(self.setup, data, reference, messages)
        if settings.method.is_absolute:
            if reference is not None:
                raise InputError("the method absolute takes no reference; leave it out, or use direct")
            empties = None
        if empties is None and (settings.part, settings.difference) != ("real", "time"):
            raise InputError("the imaginary part, and a difference in frequency, need a reference")
        if settings.part == "imaginary" and not np.iscomplexobj(frames):
            raise InputError(NOT_COMPLEX)
        baseline = (
            self._stand_in(frames) if empties is None else self.baseline(empties, True, settings.difference)
        )
        messages.extend(baseline.messages)
        if settings.method.is_absolute:  # it fits the background anew, together with the objects
            messages.notes[:] = [note for note in messages.notes if not note.startswith(FITTED)]
        if np.iscomplexobj(frames):
            phase = "in phase" if settings.part == "real" else "in quadrature"
            messages.notes.append(f"Values are complex: the part {phase} with the reference is used.")
        if empties is not None and _all_equal(frames, baseline.frame):
            messages.warnings.append(diagnosis.EQUAL_TO_REFERENCE)
        return Series(frames, baseline, messages)

    def observe(self, series: Series, settings: Settings) -> Iterator[Data | str]:
        baseline, whole = series.baseline, series.frames
        if settings.difference == "frequency":
            whole = without_common_factor(whole, baseline.frame)
        frames, first = with_part(whole, baseline.frame, settings.part), 0
        changed = np.zeros(len(frames), bool)
        if np.iscomplexobj(frames) and baseline.is_reference:
            others = with_part(whole, baseline.frame, settings.other_part)
            changed = other_part_has_changed(self.linear_maps(baseline), frames, others)
        for data in self._observe_frames(baseline, frames, settings):
            checks = [Outcome()] if isinstance(data, str) else data.checks
            for row in np.flatnonzero(changed[first : first + len(checks)]):
                checks[row] = replace(
                    checks[row], reasons=[*checks[row].reasons, other_part_changed(settings)]
                )
            first += len(checks)
            yield data

    def _observe_frames(self, baseline: Baseline, frames: Array, settings: Settings) -> Iterator[Data | str]:
        """A function gets the fixed weighting too, so that what it keeps holds for every frame."""
        if settings.method.shares_weighting:
            yield from frame_stacks(self.linear_maps(baseline), frames)
            return
        for values in frames:
            yield _observe_frame(baseline, values, settings)

    def linear_maps(self, baseline: Baseline) -> LinearMaps:
        if self._linear_maps is None or self._linear_maps.baseline is not baseline:
            self._linear_maps = LinearMaps(baseline)
        return self._linear_maps

    def baseline(self, frames: Array, is_reference: bool, difference: str = "time") -> Baseline:
        """For the mean of these frames."""
        digest = hashlib.sha256(bytes([is_reference]) + difference.encode())
        for block in blocks_of(frames):
            digest.update(block.tobytes())
        key = digest.digest()
        if key not in self._baselines:
            self._baselines.clear()
            repeats = load_rows(frames, slice(BLOCK)) if len(frames) > 1 else None
            with self._threads_for_model():
                self._baselines[key] = Baseline(
                    self._tank, mean_frame(frames), is_reference, repeats, difference
                )
        return self._baselines[key]

    def _stand_in(self, frames: Array) -> Baseline:
        """From the first frame that can be read."""
        first = load_rows(frames, slice(BLOCK))
        sound = first[~(np.abs(first) > MAX_MAGNITUDE).any(axis=1)][:STAND_INS]
        if len(sound) == 0:
            raise InputError(diagnosis.BEYOND_MEASURE)
        for frame in sound[:-1]:
            with suppress(InputError):
                return self.baseline(frame[None], False)
        return self.baseline(sound[-1:], False)


def _all_equal(frames: Array, mean: Array) -> bool:
    return all(np.allclose(frame, mean, rtol=ROUNDING, atol=0, equal_nan=True) for frame in frames)


def _observe_frame(baseline: Baseline, values: Array, settings: Settings) -> Data | str:
    """Fits the rig's errors to one frame, or says why it is unusable."""
    if (np.abs(values) > MAX_MAGNITUDE).any():
        return diagnosis.BEYOND_MEASURE
    at_ceiling = clipped(values)
    change = baseline.change(np.where(at_ceiling, np.nan, values))
    if (count := np.isfinite(change).sum()) < LEAST_VALUES:
        return diagnosis.too_few_values(count)
    if settings.method.is_absolute:
        return AbsoluteFrame(baseline, np.where(at_ceiling, np.nan, values), int(at_ceiling.sum()), settings)
    unlike = diagnosis.UNLIKE if baseline.is_reference else diagnosis.UNLIKE_ANY_BODY
    if diagnosis.is_out_of_scale(baseline, change):
        return unlike
    fit = baseline.fit(values, change)
    if diagnosis.is_unlike(baseline, fit):
        return unlike
    return TankFrame(baseline, fit, diagnosis.doubts(baseline, fit, int(at_ceiling.sum())))
