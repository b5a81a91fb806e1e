"""The names under which a record lists what a job read. They stay true when the study or the package moves.

`<eitshape>/…` and the like are our own files, and `<library>/…` is a file wherever Python imports from.
A study's files go by their place in it, and all others by their absolute paths.
"""

import glob
import os
import re
from functools import cache
from pathlib import Path

import eitshape
from eitshape import lab
from eitshape_workflow import ROOT
from eitshape_workflow.staleness.contents import ABSENT, content_digest, digest_of
from eitshape_workflow.staleness.libraries import INSTALLED, STANDARD_LIBRARY, Libraries

LIBRARY = "<library>/"
LINK = "<link>/"  # stands for where a symbolic link points
MATCHES = "<matches>/"  # stands for the names of the files that match a pattern
_MODULE_SUFFIXES = (".py", ".so", ".pyd")
_SYSTEM = re.compile(r"/(proc|sys|etc|dev(?!/shm/)|usr/share/zoneinfo)(/|$)")
_CACHES = re.compile(r"/(__pycache__|\.snakemake)(/|$)")
_FONTS = re.compile(r"(^/usr/|/\.|/Library/).*\b([Ff]onts|matplotlib)(/|$)|\.(ttf|ttc|otf|afm)$")


def name_in_record(path: str, libraries: Libraries) -> tuple[str | None, set[str]]:
    """Says how to follow the file at an absolute path: by content under a name, or by libraries' versions.

    Neither is given for the files of Python and of the system.
    """
    if _CACHES.search(path):
        return None, set()
    if name := our_name(path):
        return name, set()
    for folder in sorted(libraries.folders, key=len, reverse=True):
        if inner := _inside(path, folder):
            if owners := libraries.owners(folder, inner):
                return None, owners
            if "-info" not in inner and (INSTALLED.search(folder) or inner.endswith(_MODULE_SUFFIXES)):
                return LIBRARY + inner, set()
    if INSTALLED.search(path) or path.startswith(STANDARD_LIBRARY):
        return None, set()
    if inner := _inside(path, os.getcwd()):  # noqa: PTH109
        return inner, set()
    return None if _SYSTEM.match(path) or _FONTS.search(path) else path, set()


def present_digest(name: str, libraries: Libraries) -> str:
    """Returns the digest of what a name stands for now."""
    package, _, inner = name.partition("/")
    if name.startswith(LINK):
        return digest_of(os.readlink(inner)) if os.path.islink(inner) else ABSENT  # noqa: PTH114, PTH115
    if name.startswith(MATCHES):
        return digest_of(matching_paths(inner))
    if name.startswith(LIBRARY):
        path = libraries.find(inner)
        return ABSENT if path is None else content_digest(path)
    return content_digest(f"{_our_folders()[package]}/{inner}" if is_our_name(name) else name)


def matching_paths(pattern: str) -> list[str]:
    """Lists the files and folders that a name or a pattern of `depends` stands for."""
    if os.path.exists(pattern):  # noqa: PTH110
        return [pattern]
    return sorted(name for name in glob.glob(pattern, recursive=True) if not _CACHES.search(f"/{name}"))  # noqa: PTH207


def is_our_name(name: str) -> bool:
    return name.partition("/")[0] in _our_folders()


def our_name(path: str) -> str | None:
    """Returns the name of a file of eitshape's, and None for any other."""
    for name, folder in _our_folders().items():
        if inner := _inside(path, folder):
            return f"{name}/{inner}"
    return None


def _inside(path: str, folder: str) -> str | None:
    """Returns the part of a path below a folder. Every job asks this of a thousand modules, so it is text."""
    if path == folder:
        return "."
    return path[len(folder) + 1 :].replace(os.sep, "/") if path.startswith(folder + os.sep) else None


@cache
def _our_folders() -> dict[str, str]:
    folders = {
        "<scripts>": ROOT / "scripts",
        "<lab scripts>": ROOT / "lab/workflow/scripts",
        "<report>": ROOT / "workflow/report",
        "<workflow>": Path(__file__).parents[1],
        "<eitshape>": Path(eitshape.__file__).parent,
        "<lab>": lab.folder(),
    }
    return {name: str(folder) for name, folder in folders.items() if folder is not None}
