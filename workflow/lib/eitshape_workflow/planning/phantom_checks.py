"""Checks a grid's phantoms in the bodies and under the conditions that they are to be simulated in."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.forward.integrals import interfaces_of
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import PIXEL
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.measurements import Measurement
from eitshape_workflow.planning.shapes import Member
from eitshape_workflow.rows import BY_SETUP


class PhantomChecks:
    """Refuses what cannot be simulated, and collects `warnings` about what may mislead."""

    def __init__(self, lists: Mapping[str, Any], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._images_imaginary_part = lists.get("part") == "imaginary"
        self._uses_integrals = "integral" in lists["forward"]
        self.warnings: list[str] = []

    def check(self, members: Sequence[Member], measurements: Sequence[Measurement]) -> None:
        """Makes each member's phantom in each body, so that a fault shows before any job runs."""
        bodies_of, shapes = self._catalogue.measurements.bodies, self._catalogue.shapes
        ready = [member.shape for member in members if shapes.is_ready(member.shape)]
        scalings = {
            item["protocol"] == BY_SETUP for item in measurements if bodies_of(item).is_in_other_units
        }
        if ready and len(scalings) > 1:
            raise InputError(
                f"shapes: the ready shape {ready[0]} would be scaled to the setup, but not to the `domain`. "
                "Give a shape of your own, in their units"
            )
        distinct = {(id(bodies_of(item)), item["condition"]): item for item in measurements}
        for measurement in distinct.values():
            phantoms = [self._checked_phantom(member, measurement) for member in members]
            if (errors := self._catalogue.rigs.errors_of(measurement)) is not None:
                self._check_condition(errors, measurement, phantoms)

    def _check_condition(self, errors: Any, measurement: Measurement, phantoms: Sequence[Phantom]) -> None:
        """Refuses errors that cannot be simulated, and warns of sizes that the rig has no room for."""
        condition, setup = lab.condition_from(errors), self._catalogue.measurements.bodies(measurement).setup
        with located("condition"), located(measurement["condition"]):
            for phantom in phantoms:
                lab.check_simulated(condition, setup, phantom)
        rig = (
            measurement["setup"] if measurement["protocol"] == BY_SETUP else f"{measurement['m']} electrodes"
        )
        for error, share in lab.reduced_errors(condition, setup).items():
            self._warn(
                f"on {rig}, the condition '{measurement['condition']}' gets only "
                f"{100 * share:.0f} % of its error `{error}`, since no electrode may reach its neighbour"
            )

    def _checked_phantom(self, member: Member, measurement: Measurement) -> Phantom:
        shapes, bodies = self._catalogue.shapes, self._catalogue.measurements.bodies(measurement)
        with located("shapes"):
            phantom = shapes.phantom_of(member, bodies.true.domain)
        if self._images_imaginary_part:
            check_complex(member, phantom)
        is_scaled = measurement["protocol"] == BY_SETUP and shapes.is_ready(member.shape)
        with located("shapes"), located(member.name):
            if self._uses_integrals and bodies.setup is None:
                interfaces_of(phantom, bodies.true)
            else:
                placed = bodies.true.place(bodies.scaled_to_rig(phantom) if is_scaled else phantom)
                if bodies.is_in_other_units and _is_below_a_pixel(placed):
                    self._warn(
                        f"the objects of {member.shape} are smaller than a pixel in a body of the radius "
                        f"{bodies.assumed.domain.radius:g}; give them in that body's units"
                    )
        return phantom

    def _warn(self, message: str) -> None:
        if (warning := f"warning: {message}") not in self.warnings:
            self.warnings.append(warning)


def _is_below_a_pixel(placed: Phantom) -> bool:
    areas = [item.region.area for item in placed.inclusions]
    return bool(areas) and max(areas) < PIXEL**2


def check_complex(member: Member, phantom: Phantom) -> None:
    if not phantom.is_complex:
        raise InputError(f"part: {member.name} has a real conductivity, and so no imaginary part")
