"""From a fitted frame to reasons for doubt, each with its likely cause and a remedy."""

from collections.abc import Iterator, Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.shapes.doubts import LESS_NOISE, place_of
from eitshape.shapes.selection import CRITICAL_WALD, WALL_ZONE
from eitshape.shapes.shape import Errors, Shape
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.errors.faults import silent_electrodes
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.nuisances import SURFACE
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.persistence import Trial
from eitshape_lab.tank.probes import UNLISTED, Probes

MOST_FACTOR = 20.0  # between the values of a frame and of its reference; a body that is wetted changes less
LARGE_FACTOR = 1.25  # of the whole body's conductivity, from which it is worth saying
MOST_NOISE = 0.15  # of the values, over all of them; beyond it they are not those of this rig
NOISY = 0.05  # likewise; beyond it the noise is a fault
LARGE_STRAIN = 0.04  # its second order is then as large as the signal of a small object
LARGE_RISE = 0.04  # radii, of a surface of water; likewise
UNEXPLAINED = 0.1  # of each value; the mere nonlinearity of strong objects leaves less

UNSTEADY = 0.012  # relative; no working source lets its currents differ so much from those of the reference
INHOMOGENEOUS = 0.12  # the miss of the reference by a homogeneous body of any depth
CORRELATED = 3.0  # standard errors of the correlation of neighbouring residuals
LEAST_CHANGE = 0.005  # relative; a smaller change is drift
WIDEST_BLUR = 0.9  # radii
UNLIKE = (
    "The values are unlike the reference's, more than any object would make them. "
    "Both must come from one rig, in the same order and units; if they do, the rig dropped out."
)
UNLIKE_ANY_BODY = (
    "The values are too noisy, or too far from those of any homogeneous body, to be imaged by themselves. "
    "Check the setup, leave out the values that are not sound, or average more frames."
)
EQUAL_TO_REFERENCE = (
    "The data equal the reference, value for value, so they can show nothing. Check the files. "
    "If one file holds both, tell them apart with --column and --reference-column, "
    "or with --frames and --reference-frames."
)
BEYOND_MEASURE = (
    "A value is infinite, or beyond any measurement. Correct it, or write NaN for a lost channel."
)
BEYOND_ONE_STEP = (
    "The values have errors that the fixed model of one_step and of functions does not allow for, or some "
    "are missing. Use the method direct, which fits the errors of each frame."
)
TOO_WIDE = (
    "The change fills much of the body, and a linear image then breaks into false objects. "
    "Use the method direct."
)
NO_REFERENCE = (
    "There is no reference, so a fitted homogeneous model stands in, and its errors can show as objects. "
    "Measure the tank without objects, and give that as --reference; "
    "or name the quiet frames of a recording with --reference-frames. "
    "If there can be none, use --method absolute."
)
LONG_BODY = (
    "There is no reference, and the values fall off as in a long body, not in a flat one. In a flat "
    "setup that shows as a conductive core. Give the domain a `height`, and the electrodes a `z`."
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
    used = fit.posterior.design.used.reshape(baseline.setup.driven.shape)
    lost = of_lost_values(baseline, used, fit.faulty, fit.swapped, clipped)
    return [*lost, *of_rig(baseline), *_of_fit(baseline, fit)]


def of_background(resistivity: float) -> list[str]:
    factor = 1 / resistivity
    if 1 / LARGE_FACTOR < factor < LARGE_FACTOR:
        return []
    return [
        f"The whole body conducts about {float(format(max(factor, 1 / factor), '.2g')):g} times "
        f"{'better' if factor > 1 else 'worse'} than in the reference. Kinds are relative to that."
    ]


def of_objects(shapes: Sequence[Shape], domain: Domain) -> Iterator[str]:
    for shape in shapes:
        is_small = shape.size < np.pi * WALL_ZONE**domain.dimension
        if is_small and domain.depth(shape.center[None])[0] < WALL_ZONE:
            yield (
                f"The object near {place_of(shape.center, domain)} lies at the wall, where a faulty "
                f"electrode looks the same. Check the electrodes beside it for a bubble or a poor contact."
            )


def of_blur(shapes: Sequence[Shape], errors: Sequence[Errors], domain: Domain) -> Iterator[str]:
    """Finds objects that are blurred over half the body, as by two rings that each measure alone."""
    # In a slender body, such as a column, it is the width that counts, and not the length.
    widest = min(WIDEST_BLUR, domain.thickness) if isinstance(domain, SolidDomain) else WIDEST_BLUR
    for shape, own in zip(shapes, errors):
        if own.resolution is not None and own.resolution > widest:
            yield (
                f"The data place the object near {place_of(shape.center, domain)} only roughly: in one "
                f"direction they blur it over {own.resolution * domain.radius:.3g}. Add channels that join "
                f"different rings or lines of electrodes. {LESS_NOISE}"
            )


def of_blindness(baseline: Baseline, probes: Probes, could_hide: bool = False) -> list[str]:
    """Gives a reason if the faintest object would be lost in the noise, or `could_hide` in other errors."""
    signal, place = probes.weakest(probes.energies)
    if baseline.faintest_object * signal >= np.sqrt(CRITICAL_WALD) and not could_hide:
        return []
    domain = probes.lattice.domain
    where = f", near {place_of(place, domain)}" if domain.dimension == 2 else ""
    return [f"The errors are large enough to hide an object a fifth as wide as the body{where}. {LESS_NOISE}"]


def of_unlisted_change(baseline: Baseline, image: Array, trial: Trial) -> list[str]:
    """Gives the reason for a frame that holds a change but no object, unless that change is mere drift."""
    evidence, match = trial.evidence, trial.probes.strongest(trial.evidence.data)
    is_shown = np.sqrt(evidence.lattice.volume * image @ image) > evidence.priors.least_strength
    # The image fades where the data are weak, though the change there may be large.
    if not (is_shown or match.integral > UNLISTED * baseline.faintest_object):
        return []
    return [
        f"There is a change near {place_of(match.place, evidence.lattice.domain)} that is more than noise, "
        f"but too faint or too diffuse to be listed as an object. Look at the picture. {LESS_NOISE}"
    ]


def of_lost_values(
    baseline: Baseline,
    used: Array,
    faulty: tuple[int, ...] = (),
    swapped: tuple[int, ...] = (),
    clipped: int = 0,
) -> Iterator[str]:
    """For the faults of the reference, together with these of a frame."""
    setup = baseline.setup
    if faulty := baseline.faulty + faulty:
        subject = (
            f"Electrode {_listed(faulty)} looks" if len(faulty) == 1 else f"Electrodes {_listed(faulty)} look"
        )
        yield (
            f"{subject} faulty, so those values are left out. "
            f"Check the contact and the cable, or add --drop {_listed(faulty)}."
        )
    for pair in filter(None, (baseline.swapped, swapped)):
        yield (
            f"The cables of electrodes {_listed(pair, ' and ')} seem to be swapped, so their values "
            "are left out. Put them right, and measure again."
        )
    if clipped or baseline.clipped:
        yield (
            "Many values sit at one ceiling, so they are taken as clipped and left out. "
            "Lower the current or the amplifier's gain."
        )
    named = {*setup.dropped, *faulty, *baseline.swapped, *swapped}
    if silent := tuple(sorted(set(silent_electrodes(setup, baseline.reading.layout.listed, used)) - named)):
        yield (
            f"No values are left on electrodes {_listed(silent)}, so objects near them are less certain. "
            f"Check their cables, or add --drop {_listed(silent)}."
        )


def _of_fit(baseline: Baseline, fit: FrameFit) -> Iterator[str]:
    if _noise(baseline, fit) > NOISY:
        yield (
            f"The values disagree with each other by over {100 * NOISY:.0f} %. "
            "Check the cables and the order of the channels, or average more frames."
        )
    posterior = fit.posterior
    if np.linalg.norm(posterior.errors[posterior.design.nuisances.names == "strain"]) > LARGE_STRAIN:
        yield (
            "There is a long object or a layer at the wall, or else the wall has moved by over "
            f"{100 * LARGE_STRAIN:.0f} % since the reference; the data look the same. If the picture shows "
            "neither, hold the tank still, or take a new reference."
        )
    # A large rise may be fitted mostly by its second order. That is in radii too, so it has the same limit.
    rises = posterior.errors[np.isin(posterior.design.nuisances.names, SURFACE)]
    if (np.abs(rises) > LARGE_RISE).any():
        yield (
            "There is a wide or distant object, or else a flat side of the body has moved by over "
            f"{LARGE_RISE * baseline.setup.electrodes.domain.radius:.2g} since the reference; the data look "
            "the same. In a tank, keep the level of the water as in the reference."
        )
    currents = posterior.errors[posterior.design.nuisances.names == "currents"]
    if (
        currents.std() > UNSTEADY
        or _unexplained(fit) > UNEXPLAINED
        or _has_structured_residual(baseline, fit)
    ):
        yield (
            "Much of the change is like no object and no known error of a rig. "
            "Check for swapped cables, and that the reference was taken with the same setup."
        )


def of_rig(baseline: Baseline) -> Iterator[str]:
    """What holds for every frame."""
    if not baseline.is_reference:
        yield LONG_BODY if baseline.depth.long else NO_REFERENCE
    if isinstance(baseline.setup.electrodes, RectangularElectrodes) and baseline.setup.electrodes.in_one_ring:
        yield (
            "All electrodes are in one ring, so the height of an object is not known, only x and y. "
            "To find it, use two rings, or a zigzag."
        )
    setup = baseline.setup
    if isinstance(setup.electrodes, SurfaceElectrodes) and len(setup.electrodes.blind_axes):
        axes = " and ".join(str(tuple((axis.round(1) + 0).tolist())) for axis in setup.electrodes.blind_axes)
        yield (
            f"All electrodes are in one ring or line, so the place of an object along {axes} is not known. "
            "To find it, use two rings or lines, or a zigzag."
        )
    expected = setup.chest or setup.stated.gains is not None
    if baseline.is_reference and baseline.reciprocal and baseline.depth.miss > INHOMOGENEOUS and not expected:
        model = "A homogeneous body of this outline" if setup.background is None else "The setup's model"
        key = "setup's `background`" if setup.electrodes.domain.mesh is None else "mesh's `regions`"
        layers = f"state its layers as the {key}" if setup.background is None else "correct that"
        yield (
            f"{model} misses the reference by {100 * baseline.depth.miss:.0f} %. The reference may not be "
            f"homogeneous, which moves and distorts objects. If so, {layers}; if not, check the outline and "
            "the electrodes' places."
        )


def _has_structured_residual(baseline: Baseline, fit: FrameFit) -> bool:
    """The Durbin-Watson test along each injection: what is left must be white to pass for noise."""
    posterior = fit.posterior
    design, residual = posterior.design, posterior.residual
    grid = baseline.setup.grid
    are_neighbours = (np.diff(grid.injections.ravel()) == 0) & (np.diff(grid.measurements.ravel()) == 1)
    structured = np.sum((residual[1:] * residual[:-1])[are_neighbours])
    values = baseline.errors.unit * baseline.errors.magnitudes.ravel() / design.sizes
    least = max(
        CORRELATED * np.sum(residual**2) / np.sqrt(design.used.sum()),
        np.sum(posterior.signal**2) / 4,
        LEAST_CHANGE**2 * np.sum(values**2),
    )
    return bool(structured > least)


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
