"""Works out how a rig lists its values, by comparing one frame with the homogeneous model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.messages import Messages
from eitshape_lab.electrodes.layouts import Layout, layouts_of
from eitshape_lab.electrodes.protocols import named_patterns, usual_protocols
from eitshape_lab.electrodes.setup import Setup, Stated

CLOSE = 0.15  # mean error of log |value| of a reading that plainly fits
LEAST_CORRELATION = 0.7
ROTATING_ELECTRODES = 16  # the chest devices with so many list each injection from its source
LEAKS = np.linspace(-0.3, 0.3, 21)
MARGIN = 1.25  # by which a reading's error must beat the next


@dataclass(frozen=True, eq=False)
class Reading:
    """Turns listed frames into real, signed grids, with NaN where there is nothing to use."""

    layout: Layout
    kept: slice
    factors: Array  # a grid of signs or phases

    def grids(self, frames: Array) -> Array:
        return (self.layout.grids(frames[..., self.kept]) * self.factors).real


@dataclass(frozen=True, eq=False)
class _Trial:
    layout: Layout
    kept: slice
    error: float
    correlation: float
    zeros_fit: bool  # the frame is zero just where this layout has the driven electrodes

    def __str__(self) -> str:
        extra = "" if self.kept == slice(None) else f", extra_value: {'first' if self.kept.start else 'last'}"
        return str(self.layout).replace("kept", "zeros" if self.zeros_fit else "kept") + extra


def find_reading(
    setup: Setup, transfer: Array, frame: Array, is_reference: bool, messages: Messages
) -> Reading:
    if np.count_nonzero(np.nan_to_num(frame)) < 0.1 * len(frame):
        raise InputError("nearly all values are zero or NaN; check that the rig was measuring")
    model = setup.voltages(transfer)
    best = _best_trial(setup, transfer, frame, is_reference)
    grid = best.layout.grids(frame[best.kept])
    usable = np.isfinite(grid) & ~(setup.driven & best.zeros_fit)
    usable &= ~(setup.driven & setup.chest & (setup.stated.driven != "kept"))  # they saturate
    usable &= (grid != 0) | (np.abs(model) < 0.05 * np.median(np.abs(model))) | setup.grounded
    factors, magnitudes = _factors(setup, np.where(usable, grid, np.nan), model)
    messages.notes.append(f"Read as {best}, values: {'magnitude' if magnitudes else 'signed'}.")
    return Reading(best.layout, best.kept, factors)


def _best_trial(setup: Setup, transfer: Array, frame: Array, is_reference: bool) -> _Trial:
    best, *rivals = sorted(
        _trials(setup, transfer, frame), key=lambda item: (not item.zeros_fit, round(item.error, 6))
    )
    if is_reference and (usual := _of_device(setup, best, rivals)):
        return usual
    # With a gain on each channel the sizes prove nothing; zeros in the right places, or the user's word, do.
    # Where the order is stated, the blanks say nothing new: a file's reader may have put them there.
    stated = setup.stated.order is not None or setup.places is not None
    telling = best.zeros_fit and (not stated or not np.isnan(frame).any())
    # Where a file names the electrodes of each value, a body that fits badly is not homogeneous, or not flat.
    named = (setup.places is not None or setup.stated.injections) and not setup.chest
    trusted = named or is_reference and (telling or bool(setup.stated.gains and stated))
    if best.error > CLOSE / 3 and not trusted:
        others = (
            (trial.error, words)
            for words, other in _other_setups(setup)
            for trial in _trials(other, transfer, frame)
            if trial.correlation >= LEAST_CORRELATION
        )
        error, words = min(others, default=(np.inf, ""))
        if error * MARGIN**2 < best.error and error < 2 * CLOSE:
            raise InputError(f"the values do not fit the setup, but they do fit {words}; correct the setup")
    if best.correlation < LEAST_CORRELATION and best.error > CLOSE / 3 and not trusted:
        raise InputError(
            f"no reading of the {'reference' if is_reference else 'data'} fits a tank with this setup "
            f"(the best has a correlation of {best.correlation:.2f} with the model). Check the protocol, "
            "and that the file holds only voltages; `eitshape inspect` shows what it holds. "
            "If each channel has a gain of its own, give a reference, and state `order` and `gains: true`"
        )
    for rival in rivals:
        close = rival.zeros_fit == best.zeros_fit and rival.error < MARGIN * best.error + 0.002
        if close and not _equivalent(setup, best, rival):
            raise InputError(
                f"two readings fit about equally well: ({best}) and ({rival}). "
                "Copy the keys of the right one under `protocol` in the setup"
            )
    return best


def _of_device(setup: Setup, best: _Trial, rivals: list[_Trial]) -> _Trial | None:
    """A chest fits no reading well.

    So a preset stands for its device's order, unless another fits plainly better.
    """
    if not setup.chest or setup.places is not None or best.zeros_fit:
        return None
    order = setup.stated.order or (
        "source" if len(setup.electrodes) == ROTATING_ELECTRODES else "electrode-1"
    )
    for trial in (best, *rivals):
        layout = trial.layout
        own = (layout.order, layout.grouping) == (order, "injection") and layout.omitted in (
            "none",
            "reciprocals",
        )
        if own and trial.kept == slice(None) and (best.error > CLOSE or trial.error < MARGIN * best.error):
            return trial
    return None


def with_leak(setup: Setup, transfer: Array, frame: Array) -> Setup:
    """With the common-mode leak of its amplifier, if only that makes the frame fit."""

    def error(leak: float) -> float:
        return min(
            (trial.error for trial in _trials(replace(setup, leak=leak), transfer, frame)), default=np.inf
        )

    if not setup.by_pairs or setup.grounded or setup.chest or (plain := error(0.0)) < 2 * CLOSE:
        return setup
    coarse, step = min(LEAKS, key=error), LEAKS[1] - LEAKS[0]
    best = minimize_scalar(error, bounds=(coarse - step, coarse + step), options={"xatol": step / 100})
    # The slower fall of the potential in a deep tank looks much like a small leak, which must so fit closely.
    most = CLOSE if abs(best.x) > step else CLOSE / 10
    leaking = replace(setup, leak=float(best.x))
    # A large leak makes all values alike, as gains that level them do. Only a true one follows their course.
    follows = any(trial.correlation >= LEAST_CORRELATION for trial in _trials(leaking, transfer, frame))
    return leaking if follows and best.fun < min(most, plain / 3) else setup


def best_fit(setup: Setup, transfer: Array, frame: Array) -> float:
    """The error of the reading that fits best, less 1 if its zeros are in the right places."""
    trials = _trials(setup, transfer, frame)
    likely = (trial for trial in trials if trial.correlation >= LEAST_CORRELATION or trial.zeros_fit)
    return min((trial.error - trial.zeros_fit for trial in likely), default=np.inf)


def _trials(setup: Setup, transfer: Array, frame: Array) -> Iterator[_Trial]:
    # Contacts make the driven values unpredictable, so the others decide.
    model, driven = setup.voltages(transfer), setup.driven & setup.by_pairs
    for layout in layouts_of(setup):
        for kept in _listed_parts(len(frame) - len(layout.places), setup.stated.extra_value):
            grid = layout.grids(frame[kept])
            blank = (grid == 0) | np.isnan(grid)
            zeros = (
                layout.driven == "kept"
                and (driven.any() or setup.places is not None)
                and blank[driven].all()
                and blank[~driven].mean() < 0.5
            )
            yield _Trial(layout, kept, *_agreement(setup, grid, model, ~blank & ~driven), bool(zeros))


def _listed_parts(surplus: int, extra_value: str | None) -> list[slice]:
    """The parts of a frame that may hold the voltages. Some rigs add one value, first or last."""
    if surplus == 0:
        return [slice(None)]
    if surplus != 1:
        return []
    parts = {"last": slice(-1), "first": slice(1, None)}
    return list(parts.values()) if extra_value is None else [parts[extra_value]]


def _agreement(setup: Setup, grid: Array, model: Array, compared: Array) -> tuple[float, float]:
    """The mean error and the correlation of the logarithms of the magnitudes, at the best scale."""
    if compared.sum() < 4:
        return np.inf, 0.0
    found, expected = (np.abs(centred(setup, values, compared)[compared]) for values in (grid, model))
    scale = np.median(found) / np.median(expected) or 1.0
    floor = 0.2 * np.median(expected)
    found, expected = np.log(found / scale + floor), np.log(expected + floor)
    errors = np.abs(found - expected - np.median(found - expected))
    kept = errors <= np.quantile(errors, 0.9)  # a bad electrode must not hide a good reading
    spread = found[kept].std() * expected[kept].std()
    correlation = np.cov(found[kept], expected[kept], bias=True)[0, 1] / spread if spread > 1e-9 else 0.0
    return float(np.minimum(errors, 1).mean()), float(correlation)


def centred(setup: Setup, grid: Array, known: Array) -> Array:
    """Potentials without the unknown ground of each injection."""
    if not setup.grounded:
        return grid
    return grid - np.where(known, grid, 0).sum(axis=1, keepdims=True) / np.maximum(
        known.sum(axis=1, keepdims=True), 1
    )


def _equivalent(setup: Setup, first: _Trial, second: _Trial) -> bool:
    """By reciprocity, two layouts may give the same magnitudes for every body."""
    size = len(setup.electrodes) - 1
    draw = np.random.default_rng(0).standard_normal((size, size))
    values = np.abs(setup.voltages(draw + draw.T)).ravel()
    same_length = first.kept == second.kept and len(first.layout.places) == len(second.layout.places)
    return same_length and np.allclose(values[first.layout.places], values[second.layout.places])


def _other_setups(setup: Setup) -> Iterator[tuple[str, Setup]]:
    if setup.places is not None:
        return
    if setup.stated != Stated():
        yield "another order, grouping or driven than it states", setup.unstated()
    for names in usual_protocols(len(setup.electrodes)):
        drive, measure = (named_patterns(name, setup.electrodes) for name in names)
        yield "drive: {}, measure: {}".format(*names), replace(setup.unstated(), drive=drive, measure=measure)


def _factors(setup: Setup, grid: Array, model: Array) -> tuple[Array, bool]:
    """What makes each value real and gives it the model's sign, and whether the values had no sign."""
    known = np.isfinite(grid)
    values, model = (np.where(known, centred(setup, item, known), 0) for item in (grid, model))
    compared = known & ~(setup.driven & setup.by_pairs)
    clear = known & (np.abs(model) > 0.25 * np.median(np.abs(model[compared if compared.any() else known])))
    phase = np.exp(-0.5j * np.angle(np.sum(np.sign(values[clear]) ** 2))) if np.iscomplexobj(values) else 1.0
    agreement = np.sign((values * phase).real * model)
    sign = 1 if agreement[clear].mean() >= 0 else -1
    unsigned = abs(np.sign((values * phase).real)[known & (values != 0)].mean()) > 0.98 and not setup.grounded
    magnitudes = unsigned if setup.stated.values is None else setup.stated.values == "magnitude"
    if setup.may_see_locally and setup.stated.values is None and (agreement[known] == sign).all():
        magnitudes = False  # the values have one sign in the model too, and the small ones see deepest
    factors = np.where(known, sign * phase, np.nan)
    large = clear & (np.abs(model) >= np.median(np.abs(model[clear])))
    turned = (sign * values * phase)[large] * np.sign(model[large])
    if magnitudes or (np.abs(np.angle(turned)) > 0.5).mean() > 0.02 and not setup.grounded:
        # Each channel gets the model's sign. That of a small value is not known, so it is left out.
        factors = np.where(clear, np.sign(values).conj() * np.sign(model), np.nan)
    return factors, magnitudes
