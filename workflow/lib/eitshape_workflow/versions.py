"""The versions of Python, of eitshape and of its libraries, as versions.txt has them."""

import platform
import re
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

import eitshape
from eitshape import lab
from eitshape.version import __version__
from eitshape_workflow import ROOT
from eitshape_workflow.origin import read_origin
from eitshape_workflow.staleness.contents import content_digest, digest_of, files_in

_CODE_SUFFIXES = (".py", ".smk", ".yaml", ".js", ".css", ".html")


def installed_versions() -> list[str]:
    """Returns the lines of versions.txt: Python, eitshape and the packages that it needs."""
    libraries = [f"{name}=={metadata.version(name)}" for name in required_libraries()]
    return [f"python=={platform.python_version()}", f"eitshape=={own_version()}", *libraries]


@cache
def required_libraries() -> list[str]:
    lines = [line for line in metadata.requires("eitshape") or [] if "extra ==" not in line]
    return [re.split(r"[^\w-]", line)[0] for line in lines]


@cache
def own_version() -> str:
    """Returns a version that names the commit, and has a digest of the code if that is not the commit's."""
    commit, is_edited = read_origin(ROOT)
    parts = [f"g{commit}"] if commit else []
    if is_edited or not commit:
        folders = [Path(eitshape.__file__).parent, *_workflow_folders(), *filter(None, [lab.folder()])]
        parts.append(f"code{_code_digest(folders)[:8]}")
    return f"{__version__}+{'.'.join(parts)}"


def presentation_digest() -> str:
    """Returns a digest of the code that decides which tables and figures a run has, and how they look."""
    package = Path(eitshape.__file__).parent
    folders = [package / "plotting", package / "io/results", *_workflow_folders()]
    if (folder := lab.folder()) is not None:
        folders += [folder / "benchmark", folder / "recordings"]
    return _code_digest(folders)


def _workflow_folders() -> list[Path]:
    return [Path(__file__).parent, ROOT / "scripts", ROOT / "workflow/rules", ROOT / "lab/workflow"]


def _code_digest(folders: Iterable[Path]) -> str:
    """Digests the code in these folders, alike in a checkout and in a wheel."""
    digests = []
    for folder in folders:
        files = [file for file in files_in(folder) if file.suffix in _CODE_SUFFIXES]
        # In a wheel the workflow lies inside the package, and it is among the folders in its own right.
        own = [file for file in files if "template" not in file.relative_to(folder).parts]
        digests += [(file.relative_to(folder).as_posix(), content_digest(file)) for file in own]
    return digest_of(digests)
