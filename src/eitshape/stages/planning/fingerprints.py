"""Fingerprints of the package's code, so that a change under src/ reruns just the jobs that import it."""

import hashlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path

import eitshape
from eitshape import stages

PACKAGE = Path(eitshape.__file__).parent
_IMPORT = re.compile(r"^( *)from eitshape\b([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def fingerprint(stage: str) -> str:
    """Of the module that holds the stage of this name, and of all that it imports."""
    waiting = [_file(f"stages.{stages._HOMES[stage]}")]
    digests: dict[Path, str] = {}
    while waiting:
        if (path := waiting.pop()) not in digests and path.is_file():
            digests[path], imported = _read(path)
            waiting += imported
    return hashlib.sha256("".join(sorted(digests.values())).encode()).hexdigest()[:16]


@cache
def _read(path: Path) -> tuple[str, list[Path]]:
    text = path.read_text(encoding="utf-8")
    imported = []
    for indent, module, names in _IMPORT.findall(text):
        # A result imports what it needs to plot and save on demand, and no job asks it to.
        if module and not (indent and path == _file("result")):
            imported += [_file(module), *(_file(f"{module}.{name}") for name in re.findall(r"\w+", names))]
    if path == _file("io.descriptions.setups"):
        imported += (PACKAGE / "io/descriptions/presets/setups").glob("*.yaml")
    return hashlib.sha256(text.encode()).hexdigest(), imported


def _file(module: str) -> Path:
    return PACKAGE / (module.strip(".").replace(".", "/") + ".py")


def installed_versions() -> list[str]:
    """Of Python, eitshape and the packages that it needs."""
    needed = [line for line in metadata.requires("eitshape") or [] if "extra ==" not in line]
    names = ["eitshape", *(re.split(r"[^\w-]", line)[0] for line in needed)]
    return [f"python=={platform.python_version()}", *(f"{name}=={metadata.version(name)}" for name in names)]
