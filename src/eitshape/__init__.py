"""Shapes inside a body from currents and voltages on its boundary.

The names in `__all__` and `eitshape.stages` are the supported interface. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eitshape.released import serve_released_names
from eitshape.version import __version__ as __version__

if TYPE_CHECKING:
    from eitshape.api.loading import load_result, load_setup, read_frames
    from eitshape.api.mesh_free import MeshFree
    from eitshape.api.reconstructor import Reconstructor
    from eitshape.api.result import Result
    from eitshape.api.simulation import simulate
    from eitshape.common.errors import InputError

__all__ = [
    "InputError",
    "MeshFree",
    "Reconstructor",
    "Result",
    "load_result",
    "load_setup",
    "read_frames",
    "simulate",
]

# Imported on first use, so that `eitshape --help` does not wait for NumPy.
_HOMES = {
    "InputError": "common.errors",
    "MeshFree": "api.mesh_free",
    "Reconstructor": "api.reconstructor",
    "Result": "api.result",
    "load_result": "api.loading",
    "load_setup": "api.loading",
    "read_frames": "api.loading",
    "simulate": "api.simulation",
}

serve_released_names()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eitshape' has no attribute {name!r}")
    return getattr(import_module(f"eitshape.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
