"""Fingerprints of the package's code, so that a change under src/ reruns just the jobs that import it."""

import hashlib
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path

import eitshape
from eitshape import lab, stages

STYLE_FILE = Path("matplotlibrc")  # as in `plotting.style`, which is slow to import
_IMPORT = re.compile(r"^( *)from (eitshape[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def fingerprint(stage: str) -> str:
    """Of the module that holds the function of this name, and of all that it imports. Nothing is loaded."""
    waiting = [(lab.HOMES | stages.HOMES)[stage]]
    digests: dict[str, str] = {}
    while waiting:
        if (module := waiting.pop()) not in digests:
            digests[module], imported = _read(module)
            waiting += imported
    if stage.startswith("draw_") and STYLE_FILE.is_file():
        digests["style"] = STYLE_FILE.read_bytes().hex()
    return hashlib.sha256("".join(sorted(digests.values())).encode()).hexdigest()[:16]


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """The digest of a module with the presets beside it, and the names that it imports."""
    package, *parts = module.split(".")
    root = Path(eitshape.__file__).parent if package == "eitshape" else lab.folder()
    if root is None or not parts:
        return "", []
    path = root.joinpath(*parts)
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if not path.is_file():
        return "", []
    text = path.read_text(encoding="utf-8")
    imported = []
    for indent, source, names in _IMPORT.findall(text):
        # A result imports what it needs to plot and save on demand, and no job asks it to.
        if not (indent and module == "eitshape.result"):
            imported += [source, *(f"{source}.{name}" for name in re.findall(r"\w+", names))]
    if package == lab.PACKAGE:
        text += "".join(preset.read_text("utf-8") for preset in sorted(path.parent.glob("presets/*.yaml")))
    return hashlib.sha256(text.encode()).hexdigest(), imported


def installed_versions() -> list[str]:
    """Of Python, eitshape and the packages that it needs."""
    needed = [line for line in metadata.requires("eitshape") or [] if "extra ==" not in line]
    names = ["eitshape", *(re.split(r"[^\w-]", line)[0] for line in needed)]
    return [f"python=={platform.python_version()}", *(f"{name}=={metadata.version(name)}" for name in names)]
