"""Digests of files and folders, and the names under which a record lists them."""

import hashlib
import json
import os
import sysconfig
from functools import cache
from pathlib import Path

import eitshape
from eitshape import lab
from eitshape_workflow import ROOT

ABSENT = "absent"
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/share/zoneinfo/")
_STANDARD_LIBRARY = tuple(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib"))
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_CACHE_FOLDERS = {"__pycache__", ".snakemake", "matplotlib", ".matplotlib", "fonts", ".fonts"}


def digest_of(value: object) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def content_digest(path: Path) -> str:
    """A digest of a file's bytes, or of the names in a folder."""
    try:
        if path.is_dir():
            names = {name for name in os.listdir(path) if not name.startswith(".")}  # noqa: PTH208
            return digest_of(sorted(names - {"__pycache__", "results"}))
        if not path.is_file():  # reading a pipe would take its data away
            return ABSENT
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    except OSError:
        return ABSENT


def stamp_of(path: Path) -> list[int]:
    """What the system changes whenever a file is written. While it stays, the file need not be read again."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def is_ours(name: str) -> bool:
    return name.partition("/")[0] in _our_folders()


def name_in_record(path: Path) -> str | None:
    """The name of a file that is followed by its content, or None for one of a library or the system.

    Ours go by their place in the package, and a study's by their place in it, so both may be moved.
    """
    if "__pycache__" in path.parts:
        return None
    for name, folder in _our_folders().items():
        if path.is_relative_to(folder):
            return f"{name}/{path.relative_to(folder).as_posix()}"
    if is_library(path) or str(path).startswith(_SYSTEM):
        return None
    if path.is_relative_to(Path.cwd()):
        inner = path.relative_to(Path.cwd())
        return None if ".snakemake" in inner.parts else inner.as_posix()
    return None if _CACHE_FOLDERS.intersection(path.parts) else str(path)


def path_in_record(name: str) -> Path:
    package, _, inner = name.partition("/")
    return _our_folders()[package] / inner if is_ours(name) else Path(name)


def is_library(path: Path) -> bool:
    return str(path).startswith(_STANDARD_LIBRARY) or not _LIBRARY_FOLDERS.isdisjoint(path.parts)


@cache
def _our_folders() -> dict[str, Path]:
    folders = {
        "<scripts>": ROOT / "scripts",
        "<lab scripts>": ROOT / "lab/workflow/scripts",
        "<report>": ROOT / "workflow/report",
        "<workflow>": Path(__file__).parents[1],
        "<eitshape>": Path(eitshape.__file__).parent,
    }
    if (folder := lab.folder()) is not None:
        folders["<lab>"] = folder
    return folders
