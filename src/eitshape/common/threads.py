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
    """Finds the libraries that are loaded. That is slow, so it is done again only when SciPy's has come."""
    return ThreadpoolController()
