"""What every script does around its work: a log, a limit on threads, and a record of what it read."""

import gc
import json
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from traceback import print_exc
from typing import Any

from threadpoolctl import threadpool_info, threadpool_limits

from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file
from eitshape_workflow.staleness.records import Record, recording

# Figures create many objects, and collecting after every 700 costs a drawing job a tenth of its time.
OBJECTS_BETWEEN_COLLECTIONS = 50_000

# Imports make many objects and no garbage, and to search them for it takes a fifth of a short job.
# So scripts import this module first, and `logged` starts the collector again.
if hasattr(sys.modules["__main__"], "snakemake"):
    gc.disable()


@contextmanager
def running(snakemake: Any) -> Iterator[Any]:
    """Runs the body of a script with a log and a record, and gives it the task from its rule."""
    with logged_job(snakemake) as task, recorded_job(snakemake):
        yield task


@contextmanager
def logged_job(snakemake: Any) -> Iterator[Any]:
    """Runs the body of a script with a log, and gives it the task from its rule."""
    # Our scripts must not hide a user's modules of the same names.
    sys.path[:] = [folder for folder in sys.path if folder != snakemake.scriptdir]
    with logged(snakemake.log[0], snakemake.threads):
        yield json.loads(snakemake.params.get("task", "null"))


def recorded_job(snakemake: Any) -> AbstractContextManager[Record]:
    """Records what a block reads. The files under `depends` have been hashed once, for all jobs."""
    task = json.loads(snakemake.params.get("task", "null"))
    digests = snakemake.input.get("depends")
    hashed = json.loads(Path(digests).read_bytes())["digests"] if digests else {}
    return recording(task, list(snakemake.input), list(snakemake.output), hashed, log=snakemake.log[0])


@contextmanager
def logged(path: str, threads: int) -> Iterator[None]:
    """Sends output to a log, and keeps BLAS to the job's cores. Errors also reach the console.

    A BLAS that loads later, as SciPy's may, takes its limit from the variables that Snakemake sets.
    """
    gc.freeze()
    gc.enable()
    if "matplotlib" in sys.modules:
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    start = time.perf_counter()
    with Path(path).open("w", encoding="utf-8") as log, threadpool_limits(threads):
        used = max((pool["num_threads"] for pool in threadpool_info()), default=1)
        print(f"BLAS threads: {used}", file=log)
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


def announce_and_keep(warnings: Iterable[str | None], path: str | None) -> None:
    """Announces those warnings that there are, and writes them to a file for the run's page."""
    lines = [" ".join(warning.split()) for warning in warnings if warning]
    for line in lines:
        announce(line)
    if path is not None:
        with atomic_file(path) as draft:
            draft.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def announce(words: str) -> None:
    """Prints to the job's log, and to the console."""
    print(words)
    if sys.stdout is not sys.__stdout__:
        print(words, file=sys.__stderr__)
