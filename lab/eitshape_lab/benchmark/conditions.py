"""What goes wrong with real rigs. Each is simulated as it happens, not as the solver models it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.io.values import Section, number
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.kinds import AnyElectrodes
from eitshape_lab.electrodes.layouts import solid_transfers, usual_layout
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.electrodes.setup import Setup

MOST_OF_A_GAP = 0.45  # that one electrode may take up, by moving or by being wider
LEAST_KEPT = 0.9  # of an error's stated size; if the gaps leave less, the run warns
SUITE_H = 0.12  # with quadratic elements the mesh's error is then below the least noise


@dataclass(frozen=True)
class Condition:
    """Errors are standard deviations, relative unless stated."""

    name: str
    family: str
    weight: float = 1.0  # how often it is drawn
    noise: float = 0.001
    floor: float = 0.0  # of the median value
    misplaced: float = 0.2  # degrees with 16 electrodes, and less in proportion with more
    drift: float = 0.0  # 1 is 20 % for the contacts, 0.5 % for the currents and 3 % for the background
    strain: float = 0.0  # the most; the least is a third of it
    fault: str = ""
    widths: float = 0.0  # of the electrodes, which are also wider than stated by twice as much
    gains: float = 0.0  # of each amplifier, and twice as much for each injection
    contacts: float = 0.5  # of their logarithms; they are also higher than stated, by 4 to this power


CONDITIONS = (
    Condition("none", "ordinary", 3),
    Condition("1 % noise", "ordinary", 3, noise=0.01),
    Condition("noise floor", "ordinary", 3, floor=0.03),
    Condition("misplaced electrodes", "ordinary", 3, misplaced=1.5),
    Condition("drift", "ordinary", 3, drift=1),
    Condition("squeezed wall", "ordinary", 3, strain=0.03),
    Condition("all at once", "combined", 2, 0.005, 0.01, 1.0, 0.5, 0.01),
    Condition("1 % noise, bad contact", "combined", noise=0.01, fault="contact"),
    Condition("clipped", "broken", fault="clipped"),
    Condition("loose electrode", "broken", 1.5, fault="loose"),
    Condition("swapped cables", "broken", fault="swapped"),
    Condition("no reference", "broken", 0.5, fault="unreferenced"),
    *(
        Condition(name, "unlisted", 0.6, noise=0.002, fault=name)
        for name in ("crosstalk", "spikes", "offsets", "rounding", "ramp", "warm side", "bubble", "dent")
    ),
)

# The errors that the empty tank of KTC2023 shows.
LABORATORY = Condition(
    "laboratory", "ordinary", noise=5e-4, floor=0.003, misplaced=0.5, drift=0.1, widths=0.04, gains=0.005
)


# The sizes that a config may give, each with its limit.
SIZES = {"noise": 1, "floor": 10, "misplaced": 20, "drift": 20, "strain": 0.1}
SIZES |= {"widths": 0.2, "gains": 0.5, "contacts": 2}
FAULTS = [condition.fault for condition in CONDITIONS if condition.fault]
PLANE_FAULTS = ("warm side", "bubble", "dent")


def condition_from(description: str | Mapping[str, Any]) -> Condition:
    """Looks up a name, or reads the sizes of errors. An error that is not given is absent."""
    if not isinstance(description, Mapping):
        named = {condition.name: condition for condition in (*CONDITIONS, LABORATORY)}
        return named[choice("condition", description, named)]
    section = Section(description, [*SIZES, "fault"])
    sizes = {key: section.get(key, partial(_size, most=most), 0.0) for key, most in SIZES.items()}
    fault = section.get("fault", partial(choice, "fault", known=FAULTS), "")
    return Condition("given", "ordinary", fault=fault, **sizes)


def _size(value: object, most: float) -> float:
    if not 0 <= (size := number(value)) <= most:
        raise InputError(f"a size from 0 to {most:g} is needed, not {value}")
    return size


def check_simulated(condition: Condition, setup: Setup, phantom: Phantom) -> None:
    """Refuses errors that cannot be simulated on this rig, or with this phantom."""
    if phantom.is_complex:
        raise InputError("a rig's errors are simulated for real conductivities only")
    if condition.fault == "warm side" and (phantom.field or setup.background):
        raise InputError("the error 'warm side' is simulated on an even background only")
    is_solid = setup.electrodes.domain.dimension == 3
    if is_solid and (condition.strain or condition.fault in PLANE_FAULTS):
        error = "strain" if condition.strain else condition.fault
        raise InputError(f"the error {error!r} is simulated in flat tanks only, and this one is in space")


def reduced_errors(condition: Condition, setup: Setup) -> dict[str, float]:
    """Returns the share of `misplaced` and of `widths` that a rig's gaps leave, where that is too little."""
    nominal, generator = setup.electrodes, np.random.default_rng(0)
    drawn = [_drawn_errors(nominal, condition, generator) for _ in range(200)]
    kept = [_within_gaps(nominal, *errors) for errors in drawn]
    norms = (np.linalg.norm(errors, axis=(0, 2)) for errors in (drawn, kept))
    return {
        name: float(left / stated)
        for name, stated, left in zip(("misplaced", "widths"), *norms)
        if left < LEAST_KEPT * stated
    }


def in_unit_coordinates(setup: Setup) -> Setup:
    """Returns a flat rig with the radius 1, which gives the same voltages."""
    domain = replace(setup.arcs.domain, radius=1.0, center=(0.0, 0.0))
    return replace(setup, electrodes=replace(setup.arcs, domain=domain))


def measured(
    setup: Setup, phantom: Phantom, condition: Condition, generator: Generator
) -> tuple[Array, Array | None]:
    """Simulates the listed values of a frame and of its reference. A flat rig must have the radius 1."""
    full, empty = _transfers(setup, phantom, condition, generator)
    places = usual_layout(setup).places
    if condition.gains:
        count, injections = setup.drive.shape
        drive = setup.drive * generator.lognormal(0, 2 * condition.gains, injections)
        measure = setup.measure * generator.lognormal(0, condition.gains, (count, 1))
        setup = replace(setup, drive=drive, measure=measure)
    reference = setup.grid.read(setup.potentials(empty), setup.measure).ravel()[places]
    frame = _through_cables(setup, full, condition, generator).ravel()[places]
    floor = condition.floor * np.median(np.abs(reference))
    frame, reference = (
        generator.normal(values, np.hypot(condition.noise * values, floor)) for values in (frame, reference)
    )
    return _converted(frame, reference, condition.fault, generator)


def _transfers(setup: Setup, phantom: Phantom, condition: Condition, generator: Generator) -> Array:
    """Returns the transfer matrices of the frame and of its reference."""
    electrodes = as_built(setup.electrodes, condition, generator)
    count = len(electrodes)
    before = 4**condition.contacts * setup.contact * generator.lognormal(0, condition.contacts, count)
    after = before * generator.lognormal(0, 0.2 * condition.drift, count)
    if condition.fault in ("contact", "loose"):
        after[generator.integers(count)] *= 30 if condition.fault == "contact" else 1000
    empty = Phantom((), background=setup.background)
    if not isinstance(electrodes, Electrodes):
        bodies = (phantom, after), (empty, before)
        return np.array([solid_transfers(body, electrodes, contacts)[0] for body, contacts in bodies])
    intruders = _intruders(electrodes, condition.fault, generator)
    phantom = Phantom((*intruders, *phantom.inclusions), phantom.field, setup.background)
    if not condition.strain and condition.fault != "dent":
        return np.array(simulate_transfer(phantom, electrodes, after, SUITE_H, before))
    full = simulate_transfer(phantom, _deformed(electrodes, condition, generator), after, SUITE_H)[0]
    return np.array([full, simulate_transfer(empty, electrodes, before, SUITE_H)[0]])


def as_built(nominal: AnyElectrodes, condition: Condition, generator: Generator) -> AnyElectrodes:
    """Returns the electrodes with errors in their places and their widths."""
    return nominal.moved(*_within_gaps(nominal, *_drawn_errors(nominal, condition, generator)))


def _drawn_errors(nominal: AnyElectrodes, condition: Condition, generator: Generator) -> tuple[Array, Array]:
    """Draws how far each electrode is moved, and by how much it is wider, in radii."""
    count = len(nominal)
    offsets = generator.normal(0, np.radians(condition.misplaced) * min(1, 16 / count), count)
    growth = generator.lognormal(2 * condition.widths, condition.widths, count) if condition.widths else 1
    return offsets, _widths(nominal) * (growth - 1)


def _within_gaps(nominal: AnyElectrodes, offsets: Array, widenings: Array) -> tuple[Array, Array]:
    """Cuts these errors off, so that no electrode reaches its neighbour."""
    room = MOST_OF_A_GAP * _gaps(nominal)
    offsets = np.clip(offsets, -room, room)
    return offsets, np.minimum(widenings, 2 * (room - np.abs(offsets)))


def _widths(electrodes: AnyElectrodes) -> Array:
    return electrodes.widths if isinstance(electrodes, Electrodes) else electrodes.sizes[:, 0]


def _gaps(electrodes: AnyElectrodes) -> Array:
    """Returns the gap from each electrode to its nearest neighbour, in radii."""
    if isinstance(electrodes, Electrodes):
        apart = (
            np.abs(np.subtract.outer(electrodes.centers, electrodes.centers)) % electrodes.domain.perimeter
        )
        apart, widths = np.minimum(apart, electrodes.domain.perimeter - apart), electrodes.widths
    else:
        middles = electrodes.middles
        apart, widths = np.linalg.norm(middles[:, None] - middles, axis=2), electrodes.sizes[:, 0]
    gaps = apart - np.add.outer(widths, widths) / 2
    np.fill_diagonal(gaps, np.inf)
    return gaps.min(axis=1).clip(0)


def _intruders(electrodes: Electrodes, fault: str, generator: Generator) -> list[Inclusion]:
    """Changes of conductivity that nobody would call an object."""
    domain = electrodes.domain
    spot = shapely.Point(domain.wall_points(generator.choice(electrodes.centers, 1))[0])
    inside = domain.wall.buffer(-0.01)
    if fault == "bubble":
        return [Inclusion(inside & spot.buffer(0.05), 0.01)]
    return [Inclusion(inside & spot.buffer(1.0), 1.01)] if fault == "warm side" else []


def _deformed(electrodes: Electrodes, condition: Condition, generator: Generator) -> Electrodes:
    domain = electrodes.domain
    turn = np.exp(2j * np.pi * generator.random())
    strain = condition.strain * generator.uniform(1 / 3, 1)
    dent = 0.03 * (condition.fault == "dent")

    def moved(points: Array) -> Array:
        z = as_complex(points)
        return as_points(z + strain * turn * z.conj() - dent * z * np.exp(-4 * np.angle(z / turn) ** 2))

    outline = moved(domain.wall_points(np.linspace(0, domain.perimeter, 400, endpoint=False)))
    wall = Domain(outline=shapely.Polygon(outline, domain.holes))
    return Electrodes(
        wall, wall.wall_positions(moved(domain.wall_points(electrodes.centers))), electrodes.widths
    )


def _through_cables(setup: Setup, transfer: Array, condition: Condition, generator: Generator) -> Array:
    count, injections = setup.drive.shape
    chosen = generator.integers(count)
    if condition.fault == "swapped":
        order = np.arange(count)
        other = (chosen + generator.choice([1, 1, 2, count // 2])) % count
        order[[chosen, other]] = other, chosen
        setup = replace(setup, drive=setup.drive[order], measure=setup.measure[order])
    potentials = setup.potentials(transfer)
    if condition.fault == "loose":  # the source cannot drive it, and its amplifier picks up hum
        potentials[setup.by_pairs & (setup.drive[chosen] != 0)] *= generator.uniform(0.2, 0.9)
        hum = generator.choice([0.01, 0.1]) * np.median(np.abs(potentials))
        potentials[:, chosen] += generator.normal(0, hum, injections)
    if condition.fault == "crosstalk":
        potentials += 0.003 * generator.random(count) * np.roll(potentials, 1, axis=1)
    currents = generator.lognormal(0, 0.005 * condition.drift, (injections, 1))
    if condition.fault == "ramp":  # the water warms while the frame is taken
        currents *= np.linspace(1, 0.98, injections)[:, None]
    values = setup.grid.read(potentials, setup.measure) * currents[setup.grid.injections, 0]
    return values * generator.lognormal(0, 0.03 * condition.drift)


def _converted(
    frame: Array, reference: Array, fault: str, generator: Generator
) -> tuple[Array, Array | None]:
    usual = np.median(np.abs(reference))
    if fault == "clipped":
        ceiling = np.quantile(np.abs(reference), 0.85)
        frame = np.clip(frame, -ceiling, ceiling)
        reference = np.clip(reference, -ceiling, ceiling) if generator.random() < 0.5 else reference
    if fault == "spikes":
        frame = frame + (generator.random(len(frame)) < 0.02) * generator.normal(0, usual, len(frame))
    if fault == "offsets":
        frame = frame + 0.02 * usual
    if fault == "rounding":
        step = np.abs(reference).max() / 512
        frame, reference = (np.round(values / step) * step for values in (frame, reference))
    return frame, None if fault == "unreferenced" else reference
