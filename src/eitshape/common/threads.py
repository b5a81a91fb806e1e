"""The threads of BLAS."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[Any]:
    """On small matrices more threads only wait, and those of NumPy and SciPy fight for the cores."""
    return _controller("scipy.linalg" in sys.modules).limit(limits=1)


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finds the loaded BLAS libraries.

    `has_scipy` is only a key of the cache: it forces a new search once SciPy has loaded its own BLAS.
    """
    return ThreadpoolController()
