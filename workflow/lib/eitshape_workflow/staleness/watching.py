"""Sees what this process reads and writes, through Python's audit events and its loaded modules."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import all_suffixes
from types import FrameType, ModuleType
from typing import Any

from eitshape_workflow.staleness.contents import Stamp, content_digest, stamp_of
from eitshape_workflow.staleness.libraries import INSTALLED, STANDARD_LIBRARY
from eitshape_workflow.staleness.names import our_name

STYLE_FILE = "matplotlibrc"  # it counts even while it is absent


class Watch:
    """What a job has touched. All paths are absolute."""

    def __init__(self) -> None:
        self.started = time.time_ns()
        self.read: dict[str, Stamp] = {}  # with the stamp at the time of the first reading
        self.listed: dict[str, str] = {}  # folders, with the digest of their first listing
        self.written: set[str] = set()  # or removed
        self.overwritten: set[str] = set()  # before they were first read
        self.spelled_out: set[str] = set()  # read by an absolute name
        self.links: set[str] = set()
        self.missing_modules: dict[str, list[str]] = {}  # with the folders that were searched
        self.inherited: list[Any] = []  # the records of earlier jobs, whose results this one has kept
        self.has_failures = False
        self.follows_users_files = True

    def note_reading(self, name: Any) -> None:
        path = _absolute(name)
        if path not in self.read:
            self.read[path] = stamp_of(path)
        if os.path.isabs(name):  # noqa: PTH117
            self.spelled_out.add(path)

    def note_writing(self, name: Any) -> None:
        path = _absolute(name)
        self.written.add(path)
        if path not in self.read:
            self.overwritten.add(path)

    def note_listing(self, name: Any) -> None:
        path = _absolute(name)
        if path not in self.listed:
            self.listed[path] = ""  # the digest lists the folder too
            self.note_reading(name)
            self.listed[path] = content_digest(path)

    def note_modules(self) -> None:
        for module in list(sys.modules.values()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and file not in self.read:
                self.note_reading(file)
        if "matplotlib" in sys.modules:
            self.note_reading(STYLE_FILE)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> None:
        """Notes a module that a user's code sought in vain. As the last finder, it is asked only then."""
        if _is_called_by_users_code():
            self.missing_modules[name] = [_absolute(folder) for folder in path or sys.path]


def module_files(name: str) -> list[str]:
    """Lists the files in a folder of which any would supply this module."""
    last = name.rpartition(".")[2]
    return [f"{last}/__init__.py", *(last + suffix for suffix in all_suffixes())]


_active: list[Watch] = []


@contextmanager
def watching() -> Iterator[Watch]:
    _install_hook()
    watch, readlink = Watch(), os.readlink

    def watched_readlink(name: Any, **options: Any) -> Any:
        target = readlink(name, **options)
        watch.links.add(_absolute(name))
        return target

    watch.note_modules()
    _active.append(watch)
    sys.meta_path.append(watch)
    # `resolve` calls this, and it raises no audit event.
    os.readlink = watched_readlink  # type: ignore[assignment]
    try:
        yield watch
    finally:
        os.readlink = readlink
        sys.meta_path.remove(watch)
        _active.remove(watch)
    watch.note_modules()


def note_failure() -> None:
    """Marks the running job as one with failed rows, which is never fresh."""
    if _active:
        _active[-1].has_failures = True


def inherit_sources(record: Any) -> None:
    """Makes the running job depend on all that an earlier one has read, by the record of that one."""
    if _active:
        _active[-1].inherited.append(record)


def follow_only_our_files() -> None:
    """Tells the running job's record that its task vouches for all that the user's code has read."""
    if _active:
        _active[-1].follows_users_files = False


@cache
def _install_hook() -> None:
    """Installs the audit hook once, since it cannot be removed."""
    sys.addaudithook(_on_event)


_EVENTS = {"open", "os.listdir", "os.scandir", "os.remove", "os.rename", "ctypes.dlopen"}


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or not _active:
        return
    watch, name, caller = _active[-1], arguments[0], sys._getframe(1).f_code
    if isinstance(name, int):  # a descriptor, whose file was seen when it was opened
        return
    if caller.co_filename.endswith("shutil.py") and "rmtree" in caller.co_name:
        return  # it reads nothing, and names files relative to a descriptor
    if event == "open":
        flags = arguments[2]
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            watch.note_reading(name)
        if flags & (os.O_WRONLY | os.O_RDWR):
            watch.note_writing(name)
    elif event in ("os.remove", "os.rename"):
        watch.note_writing(name)
        if event == "os.rename":
            watch.note_writing(arguments[1])
    elif event == "ctypes.dlopen":
        if name and os.sep in os.fsdecode(name):  # a bare name is one of the system's libraries
            watch.note_reading(name)
    elif "importlib" not in caller.co_filename:  # which lists every folder on the path
        watch.note_listing("." if name is None else name)


def _is_called_by_users_code() -> bool:
    """Tells whether the import that is under way was asked for by code that is not ours nor a library's."""
    frame: FrameType | None = sys._getframe(2)
    while frame is not None and "importlib" in frame.f_code.co_filename:
        frame = frame.f_back
    file = "<>" if frame is None else frame.f_code.co_filename
    is_library = file.startswith(("<", *STANDARD_LIBRARY)) or INSTALLED.search(file)
    return not is_library and our_name(file) is None


def _absolute(name: Any) -> str:
    return os.path.abspath(os.fsdecode(name))  # noqa: PTH100 (a link must stay a link)
