"""The classical methods that the paper's is compared with.

Each is one file with a plain function from V and a solver to κ. It uses only the solver's public names, so it
can be copied into a study and changed.
"""

from collections.abc import Callable
from typing import Any

from eitshape.rivals import dbar, factorization, gauss_newton, monotonicity, total_variation

RIVALS: dict[str, Callable[..., Any]] = {
    "factorization": factorization.factorization,
    "monotonicity": monotonicity.monotonicity,
    "dbar": dbar.dbar,
    "gauss_newton": gauss_newton.gauss_newton,
    "total_variation": total_variation.total_variation,
}
