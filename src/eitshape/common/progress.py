"""A line that shows that a long step is alive."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

DELAY = 2.0  # seconds before the line shows
TERMINAL_INTERVAL, LOG_INTERVAL = 0.25, 2.0  # seconds between its updates
_LINE: ContextVar[tqdm | None] = ContextVar("line", default=None)


def update_interval() -> float:
    return TERMINAL_INTERVAL if sys.stderr.isatty() else LOG_INTERVAL


def report_step(words: str) -> None:
    """Says on the announced line, if there is one, how far the work has come."""
    if (line := _LINE.get()) is not None:
        line.set_postfix_str(words, refresh=False)


@contextmanager
def announced(words: str) -> Iterator[None]:
    line = tqdm(desc=words, bar_format="{desc}: {elapsed}{postfix}", delay=DELAY, leave=False, miniters=0)
    done = threading.Event()

    def keep_updating() -> None:
        while not done.wait(update_interval()):
            line.update(0)

    updater = threading.Thread(target=keep_updating, daemon=True)
    with line:
        updater.start()
        token = _LINE.set(line)
        try:
            yield
        finally:
            _LINE.reset(token)
            done.set()
            updater.join()
