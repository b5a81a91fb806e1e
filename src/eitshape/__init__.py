"""Shapes inside a body from currents and voltages on its boundary.

The names in `__all__` are the supported interface. Everything in the subpackages is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eitshape.errors import InputError
    from eitshape.inverse.reconstructor import Reconstructor
    from eitshape.inverse.result import Result
    from eitshape.io.setups import load_setup

__version__ = "0.1.0"
__all__ = ["InputError", "Reconstructor", "Result", "load_setup"]

# Imported on first use, so that `eitshape --help` does not wait for NumPy.
_HOMES = {
    "InputError": "errors",
    "Reconstructor": "inverse.reconstructor",
    "Result": "inverse.result",
    "load_setup": "io.setups",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eitshape' has no attribute {name!r}")
    return getattr(import_module(f"eitshape.{_HOMES[name]}"), name)
