"""Sees which files this process reads, through Python's audit events and its loaded modules."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from eitshape_workflow.staleness.contents import stamp_of

STYLE_FILE = "matplotlibrc"  # it counts even while it is absent


class Watch:
    """`read` has the stamp of each file at the time when it was first opened."""

    def __init__(self) -> None:
        self.read: dict[Path, list[int]] = {}
        self.written: set[Path] = set()

    def note(self, name: Any) -> None:
        path = _absolute(name)
        if path not in self.read:
            self.read[path] = stamp_of(path)

    def note_modules(self) -> None:
        for module in list(sys.modules.values()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and ("site-packages" not in file or "eitshape" in file):
                self.note(file)
        if "matplotlib" in sys.modules:
            self.note(STYLE_FILE)


_active: list[Watch] = []


@contextmanager
def watching() -> Iterator[Watch]:
    _install_hook()
    watch = Watch()
    watch.note_modules()
    _active.append(watch)
    try:
        yield watch
    finally:
        _active.remove(watch)
    watch.note_modules()


@cache
def _install_hook() -> None:
    """Once, since a hook cannot be removed."""
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if not _active or event not in ("open", "os.listdir", "os.scandir"):
        return
    name = "." if arguments[0] is None else arguments[0]
    if isinstance(name, int):  # a descriptor, whose file was seen when it was opened
        return
    watch = _active[-1]
    if event != "open":
        if "importlib" not in sys._getframe(1).f_code.co_filename:  # which lists every folder on the path
            watch.note(name)
        return
    flags = arguments[2]
    if flags & (os.O_WRONLY | os.O_RDWR):
        watch.written.add(_absolute(name))
    if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
        watch.note(name)


def _absolute(name: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100 (a link must stay a link)
