"""The versions of Python and of the installed libraries."""

import platform
import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

from eitshape.version import __version__


def installed_versions() -> list[str]:
    """The lines of versions.txt: Python, eitshape and the packages that it needs."""
    libraries = [f"{name}=={metadata.version(name)}" for name in _required()]
    return [f"python=={platform.python_version()}", f"eitshape=={__version__}", *libraries]


def library_folders() -> list[str]:
    return [str(Path(folder).absolute()) for folder in sys.path if Path(folder).is_dir()]


def versions_in(folders: Iterable[str]) -> dict[str, str]:
    """The version of every distribution, from the name of its folder, which is far faster than reading it."""
    versions: dict[str, str] = {}
    for folder in folders:
        for path in sorted(Path(folder).glob("*-info")):
            name, _, version = path.stem.partition("-")
            versions.setdefault(_normalised(name), version)
    return versions


def changed_library(then: Mapping[str, str], now: Mapping[str, str], imported: Iterable[str]) -> str | None:
    """A library with another version, if versions.txt lists it or the job imported one of its modules."""
    changed = {name for name in then if then[name] != now.get(name)}
    if not changed:
        return None
    used = {*_required(), *imported}
    used.update(name for module in imported for name in _distributions().get(module, ()))
    return min(changed.intersection(map(_normalised, used)), default=None)


@cache
def _required() -> list[str]:
    lines = [line for line in metadata.requires("eitshape") or [] if "extra ==" not in line]
    return [re.split(r"[^\w-]", line)[0] for line in lines]


_distributions = cache(metadata.packages_distributions)


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()
