"""The two bodies of a scene: the one that its solver assumes, and the one that its data come from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from eitshape import lab
from eitshape.common.errors import located
from eitshape.geometry.domain import UNIT_BALL, UNIT_DISK
from eitshape.geometry.medium import Medium
from eitshape.geometry.mismatch import matched_medium, reframed
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.currents import with_currents
from eitshape.io.descriptions.media import medium_from
from eitshape_workflow.user_code import currents_in

# The ready shapes are made for a body of the radius 1. A setup whose radius lies outside this range is in
# other units, such as metres or millimetres, and they are scaled to it.
UNIT_SIZED = 0.5, 2.0


@dataclass(frozen=True, eq=False)
class Bodies:
    """Both media are the same, unless the scene has a `true_domain`."""

    assumed: Medium
    true: Medium
    setup: Any = None  # with electrodes: the rig, on the true body

    @classmethod
    def of(cls, task: Mapping[str, Any]) -> "Bodies":
        """Makes them from a task's `domain`, `true_body`, `current_set` and `rig`, where it has these."""
        setup = lab.setup_of(task["rig"]) if "rig" in task else None
        if setup is not None:
            assumed = setup.medium
        elif task.get("dimension") == 3:
            assumed = Medium(UNIT_BALL)
        else:
            assumed = with_currents(medium_from(task.get("domain")), currents_in(task), task.get("m"))
        if "true_body" not in task:
            return cls(assumed, assumed, setup)
        with located("true_domain"), located(task["true_domain"]):
            true = medium_from(task["true_body"].get("domain"))
            if setup is None:
                return cls(assumed, matched_medium(true, assumed))
            return cls(assumed, true, lab.in_true_body(setup, true))

    @property
    def is_in_other_units(self) -> bool:
        """Whether the body is flat, and too large or too small for the ready shapes."""
        domain = self.assumed.domain
        return domain.dimension == 2 and not UNIT_SIZED[0] <= domain.radius <= UNIT_SIZED[1]

    def scaled_to_rig(self, ready: Phantom) -> Phantom:
        """Returns a ready shape in the units of a setup."""
        return reframed(ready, self.assumed.domain, UNIT_DISK) if self.is_in_other_units else ready

    def truth_of(self, phantom: Phantom) -> Phantom:
        """Places a phantom in the solver's unit coordinates. Its κ is relative to the true background."""
        placed = self.true.place(phantom)
        if self.true is self.assumed:
            return placed
        return reframed(
            replace(placed, background=self.true.background), self.true.domain, self.assumed.domain
        )
