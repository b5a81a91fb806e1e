"""A line that shows that a long step is alive."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE = 2.0  # seconds before it shows
TERMINAL_PACE, LOG_PACE = 1.0, 4.0  # seconds between its updates


@contextmanager
def announced(words: str) -> Iterator[None]:
    start, done, terminal = time.monotonic(), threading.Event(), sys.stderr.isatty()

    def show() -> None:
        wait, line = PATIENCE, ""
        while not done.wait(wait):
            line = f"{words}: {time.monotonic() - start:.0f} s"
            print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            wait = TERMINAL_PACE if terminal else LOG_PACE
        if terminal and line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=show, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
