"""A job's log."""

import gc
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from traceback import print_exc

from threadpoolctl import threadpool_info, threadpool_limits

from eitshape.errors import InputError


@contextmanager
def logged(path: str, threads: int) -> Iterator[None]:
    """Send output to a log, and keep BLAS to the job's cores. Errors also reach the console."""
    start = time.perf_counter()
    with Path(path).open("w", encoding="utf-8") as log, threadpool_limits(threads):
        print(
            f"BLAS threads: {max((pool['num_threads'] for pool in threadpool_info()), default=1)}", file=log
        )
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield
        except InputError as error:
            print(f"error: {error}", file=log)
            sys.exit(f"error: {error}")
        except Exception:
            print_exc(file=log)
            raise
        gc.freeze()  # the job ends here, and need not tidy its memory
        print(f"done in {time.perf_counter() - start:.2f} s", file=log)
