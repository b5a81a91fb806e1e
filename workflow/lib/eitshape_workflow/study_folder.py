"""The folder of a new study, which takes the installed workflow as a Snakemake module."""

import json
import os
import shutil
import sys
from importlib import metadata
from pathlib import Path

from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file, staging
from eitshape.version import __version__
from eitshape_workflow import ROOT
from eitshape_workflow.versions import installed_versions

SNAKEFILE = str(ROOT / "Snakefile")
COPIED = ("config", "workflow/profiles")
# From each file of starters/ to its name in the study. None of the study's own may be overwritten.
NEEDED = {"Snakefile.txt": "Snakefile", "environment.yml": "environment.yml"}
OPTIONAL = {
    "README.md": "README.md",
    "gitignore": ".gitignore",
    "mine.py.txt": "mine.py",
    "mine.yaml": "config/mine.yaml",
    "regression.yml": ".github/workflows/regression.yml",
    "versions.txt": "pinned-versions.txt",
}
EDITABLE = "- -e ."


def write_study(folder: Path) -> str | None:
    """Returns a warning if GitHub could not install the package from where this copy came."""
    if taken := [name for name in (*COPIED, *NEEDED.values()) if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder}: already holds {', '.join(taken)}; nothing was written. Choose a new folder"
        )
    with staging(folder) as draft:
        for name in COPIED:
            shutil.copytree(ROOT / name, draft / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        for name in COPIED:
            (folder / name).parent.mkdir(exist_ok=True)
            (draft / name).rename(folder / name)
        for starter, name in (NEEDED | OPTIONAL).items():
            if not os.path.lexists(folder / name):
                with atomic_file(folder / name) as new:
                    new.write_text(_filled(starter), encoding="utf-8")
    source = _requirement().removeprefix("eitshape @ ")
    if source.startswith(("https://", "git+https://")):
        return None
    return (
        f"GitHub's runners may be unable to install eitshape from {source}. Put a public git URL into "
        f"{OPTIONAL['regression.yml']} and environment.yml."
    )


def environment_file(folder: str | Path) -> str:
    """For Snakemake's conda deployment: the study's own file, or else ours.

    That installs from a copy in another folder, so a checkout's `.` is spelled out.
    """
    given = Path(folder, "environment.yml")
    if not given.is_file():
        text = _filled("environment.yml")
    elif EDITABLE in (text := given.read_text(encoding="utf-8")):
        text = text.replace(EDITABLE, f"- {json.dumps(f'-e {Path(folder).absolute().as_uri()}')}")
    else:
        return str(given)
    target = Path(".snakemake", "environment.yml").absolute()
    if not target.is_file() or target.read_text(encoding="utf-8") != text:
        with atomic_file(target) as draft:
            draft.write_text(text, encoding="utf-8")
    return str(target)


def _filled(starter: str) -> str:
    """The text of a starter, with the versions that are installed here."""
    libraries = [line for line in installed_versions() if not line.startswith(("python==", "eitshape=="))]
    values = {
        "PYTHON": f"{sys.version_info.major}.{sys.version_info.minor}",
        "LISTED_LIBRARIES": "\n      - ".join(libraries),
        "LIBRARIES": "\n".join(libraries),
        "REQUIREMENT": json.dumps(_requirement()),
    }
    text = (Path(__file__).parent / "starters" / starter).read_text(encoding="utf-8")
    for key, value in values.items():
        text = text.replace(key, value)
    return text


def _requirement() -> str:
    """A study folder holds no package, so its environment takes eitshape from where this one came."""
    origin = json.loads(metadata.distribution("eitshape").read_text("direct_url.json") or "{}")
    if system := origin.get("vcs_info"):
        return f"eitshape @ {system['vcs']}+{origin['url']}@{system['commit_id']}"
    return f"eitshape @ {origin['url']}" if origin else f"eitshape=={__version__}"
