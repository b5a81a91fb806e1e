"""What the rest of the code may ask about a method. `api/methods.py` has the table of ours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from eitshape.common.errors import InputError
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.medium import Medium
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.inverse.iterative import Iteration

MATRIX, ELECTRODES = "the matrix V", "electrodes"  # the kinds of data
FUNCTION_SECONDS = 5.0  # that a plain function is taken to need for one frame


@dataclass(frozen=True)
class Method:
    """A way from data to κ. With its name alone it is the paper's solve, and applies to all data."""

    name: str

    # How it finds κ.
    function: Callable[..., Any] | None = None  # from the data and a solver to κ: a rival, or a user's
    iteration: Iteration | None = None  # minimises the functional, in place of the direct solve
    restart: Callable[..., Any] | None = None  # goes on from the objects of the first image
    images_transform: bool = False  # of V: whether it images the Cayley transform
    sharpens: bool = False  # with electrodes: whether total variation follows the linear solve
    shares_weighting: bool = False  # with electrodes: whether all frames get the same weighting
    is_blurred_by_alpha: bool = True  # as a solve of the Tikhonov problem is, and no function's image
    is_absolute: bool = False  # whether it fits the voltages themselves, without a reference

    # What it applies to.
    data: tuple[str, ...] = (MATRIX, ELECTRODES)
    dimensions: tuple[int, ...] = (2, 3)
    takes_solid_meshes: bool = False  # a user's tetrahedra
    needs_papers_disk: bool = False  # the unit disk, with the trigonometric currents
    is_real: bool = False  # whether it fits a real conductivity at one frequency, and nothing else

    seconds: float = 0.02  # for one frame, on a slow core

    @classmethod
    def of_function(cls, name: str, function: Callable[..., Any], **limits: Any) -> "Method":
        """Makes a method of a plain function. What that keeps holds for all frames, so they share weights."""
        return cls(
            name,
            function,
            shares_weighting=True,
            is_blurred_by_alpha=False,
            takes_solid_meshes=True,
            seconds=FUNCTION_SECONDS,
            **limits,
        )

    @property
    def is_linear(self) -> bool:
        """Whether its image is that of the direct solve, so that a stack of frames costs little more."""
        return not (self.function or self.iteration or self.restart or self.is_absolute)

    def check_applies(self, data: str, medium: Medium, currents: str = TRIGONOMETRIC) -> None:
        """Refuses a kind of data, a body or currents for which the method is not made."""
        has_dimension = medium.domain.dimension in self.dimensions
        if isinstance(medium.domain, SolidDomain) and not (self.takes_solid_meshes and has_dimension):
            raise InputError(
                f"the method {self.name} does not work on a mesh in space; use direct, one_step or a function"
            )
        if not has_dimension:
            raise InputError(
                f"the method {self.name} works in two dimensions only, and not in the ball or a tank with a "
                "height; use direct or bounded"
            )
        if data not in self.data:
            advice = "; V is a difference, so use gauss_newton" if self.is_absolute else ""
            raise InputError(f"the method {self.name} is for {self.data[0]}, and not for {data}{advice}")
        if self.needs_papers_disk and not medium.is_unit_disk:
            raise InputError(
                f"the method {self.name} needs the unit disk, with its whole boundary and a background of 1"
            )
        if self.needs_papers_disk and currents != TRIGONOMETRIC:
            raise InputError(f"the method {self.name} needs the trigonometric currents, and not {currents}")


DIRECT = Method("direct", sharpens=True, takes_solid_meshes=True)
