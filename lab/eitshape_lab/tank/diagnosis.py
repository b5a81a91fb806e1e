"""From a fitted frame to reasons for doubt, each with its likely cause and a remedy."""

from collections.abc import Iterator

import numpy as np

from eitshape.arrays import Array
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.errors.faults import silent_electrodes
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.tank.baseline import Baseline

MOST_FACTOR = 5.0  # between the values of a frame and of its reference; water does not change more
MOST_NOISE = 0.15  # of the values, over all of them; beyond it they are not those of this rig
NOISY = 0.05  # likewise; beyond it the noise is a fault
LARGE_SQUEEZE = 0.04  # its second order is then as large as the signal of a small object
UNEXPLAINED = 0.1  # of each value; the mere nonlinearity of strong objects leaves less
HIDING = 0.1  # the error of the sensitivity, beyond which it hides an object a third as strong as another
POOR_MISS = 0.25  # of the reference, by the model; deep tanks, which still give right places, reach 0.2

UNLIKE = (
    "The values are unlike the reference's, more than any object would make them. "
    "Both must come from one rig, in the same order and units; if they do, the rig dropped out."
)
BEYOND_MEASURE = (
    "A value is infinite, or beyond any measurement. Correct it, or write NaN for a lost channel."
)
NO_REFERENCE = (
    "There is no reference, so a fitted homogeneous model stands in, and its errors can show as objects. "
    "Measure the tank without objects, and give that as --reference; "
    "or name the quiet frames of a recording with --reference-frames."
)


def too_few_values(count: int) -> str:
    return f"Only {count} usable values are left; the rest are NaN, zero or dropped. Check the rig."


def is_out_of_scale(baseline: Baseline, change: Array) -> bool:
    empty = baseline.empty / baseline.gains
    known = np.isfinite(change)
    found, usual = (
        np.median(np.abs(centred(baseline.setup, grid, known)[known])) for grid in (empty - change, empty)
    )
    return not usual / MOST_FACTOR < found < usual * MOST_FACTOR


def is_unlike(baseline: Baseline, fit: FrameFit) -> bool:
    return fit.resistivity < 1 / MOST_FACTOR or _noise(baseline, fit) > MOST_NOISE


def doubts(baseline: Baseline, fit: FrameFit, clipped: int) -> list[str]:
    return [*_of_values(baseline, fit, clipped), *_of_model(baseline, fit)]


def _of_values(baseline: Baseline, fit: FrameFit, clipped: int) -> Iterator[str]:
    setup = baseline.setup
    if faulty := baseline.faulty + fit.faulty:
        subject = (
            f"Electrode {_listed(faulty)} looks" if len(faulty) == 1 else f"Electrodes {_listed(faulty)} look"
        )
        yield (
            f"{subject} faulty, so those values are left out. "
            f"Check the contact and the cable, or add --drop {_listed(faulty)}."
        )
    for pair in filter(None, (baseline.swapped, fit.swapped)):
        yield (
            f"The cables of electrodes {_listed(pair, ' and ')} seem to be swapped, so their values "
            "are left out. Put them right, and measure again."
        )
    if clipped or baseline.clipped:
        yield (
            "Many values sit at one ceiling, so they are taken as clipped and left out. "
            "Lower the current or the amplifier's gain."
        )
    named = {*setup.dropped, *faulty, *baseline.swapped, *fit.swapped}
    used = fit.posterior.design.used.reshape(setup.driven.shape)
    if silent := tuple(sorted(set(silent_electrodes(setup, baseline.reading.layout.listed, used)) - named)):
        yield (
            f"No values are left on electrodes {_listed(silent)}, so objects near them are less certain. "
            f"Check their cables, or add --drop {_listed(silent)}."
        )
    if _noise(baseline, fit) > NOISY:
        yield (
            f"The values disagree with each other by over {100 * NOISY:.0f} %. "
            "Check the cables and the order of the channels, or average more frames."
        )


def _of_model(baseline: Baseline, fit: FrameFit) -> Iterator[str]:
    if not baseline.is_reference:
        yield NO_REFERENCE
    if isinstance(baseline.setup.electrodes, RectangularElectrodes) and baseline.setup.electrodes.in_one_ring:
        yield (
            "All electrodes are in one ring, so the height of an object is not known, only x and y. "
            "To find it, use two rings, or a zigzag."
        )
    posterior = fit.posterior
    if np.linalg.norm(posterior.errors[posterior.design.nuisances.names == "squeeze"]) > LARGE_SQUEEZE:
        yield (
            f"The wall seems to have moved by over {100 * LARGE_SQUEEZE:.0f} % since the reference. "
            "Hold the tank still, or take a new reference."
        )
    if _unexplained(fit) > UNEXPLAINED:
        yield (
            "Much of the change is like no object and no known error of a rig. "
            "Check for swapped cables, and that the reference was taken with the same setup."
        )
    if baseline.own_error > HIDING:
        yield (
            f"The model misses the reference by {100 * baseline.miss:.0f} %, so a small object beside larger "
            "ones may be missed. Check the water's depth, and the electrodes' places and sizes."
        )
    if baseline.miss > POOR_MISS and baseline.reciprocal and baseline.setup.stated.gains is None:
        yield (
            f"The setup's model misses the reference by {100 * baseline.miss:.0f} %. Check the outline, the "
            "electrodes' places and the wiring. If each channel has a gain of its own, state `gains: true`."
        )


def _noise(baseline: Baseline, fit: FrameFit) -> float:
    """The norm of the noise over that of the values, without the rare outliers."""
    posterior, errors = fit.posterior, baseline.errors
    used = posterior.design.used
    usual = used & (fit.shape.factors <= np.quantile(fit.shape.factors[used], 0.75))
    noise = np.sqrt(posterior.variances.noise) * np.linalg.norm(posterior.design.sizes[usual])
    return float(noise / np.linalg.norm(errors.unit * errors.magnitudes.ravel()[usual]))


def _unexplained(fit: FrameFit) -> float:
    """The error that keeps reciprocity, over the median value and the objects' own signal."""
    variances = fit.posterior.variances
    excess = np.sqrt(max(variances.reciprocal - variances.noise, 0)) * np.hypot(1, fit.shape.floor)
    return float(excess / (1 + fit.strength))


def _listed(electrodes: tuple[int, ...], between: str = " ") -> str:
    return between.join(str(number + 1) for number in sorted(electrodes))
