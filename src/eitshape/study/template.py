"""Copies of the workflow."""

import json
import os
import shutil
from importlib import metadata
from pathlib import Path

from eitshape.errors import InputError
from eitshape.io.atomic import atomic_file, staging
from eitshape.version import __version__

PARTS = ("Snakefile", "config", "environment.yml", "scripts", "workflow", "lab/workflow")


# A new study also gets these, unless it has a file of that name.
STARTERS = {
    "README.md": "README.md",
    "gitignore": ".gitignore",
    "mine.py.txt": "mine.py",
    "mine.yaml": "config/mine.yaml",
    "regression.yml": ".github/workflows/regression.yml",
}
EDITABLE = "- -e ."


def copy_workflow(folder: Path) -> None:
    """A wheel carries the workflow inside the package; a checkout has it at its root."""
    package = Path(__file__).parents[1]
    source = package / "template" if (package / "template").is_dir() else package.parents[1]
    parts = [name for name in PARTS if (source / name).exists()]
    if taken := [name for name in parts if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder}: already holds {', '.join(taken)}; nothing was written. Choose a new folder"
        )
    with staging(folder) as draft:
        for name in parts:
            if (source / name).is_dir():
                shutil.copytree(
                    source / name, draft / name, ignore=shutil.ignore_patterns("__pycache__", ".*")
                )
            else:
                shutil.copy(source / name, draft / name)
        environment = draft / "environment.yml"
        environment.write_text(environment.read_text().replace(EDITABLE, f"- {json.dumps(_requirement())}"))
        for name in parts:
            (folder / name).parent.mkdir(exist_ok=True)
            (draft / name).rename(folder / name)
        for starter, name in STARTERS.items():
            if not os.path.lexists(folder / name):
                text = (Path(__file__).parent / "starters" / starter).read_text(encoding="utf-8")
                with atomic_file(folder / name) as new:
                    new.write_text(text.replace("REQUIREMENT", json.dumps(_requirement())), encoding="utf-8")


def environment_file(folder: str | Path) -> str:
    """For Snakemake's conda deployment.

    That installs from a copy in another folder, so a checkout's `.` is spelled out.
    """
    given = Path(folder, "environment.yml")
    if not given.is_file() or EDITABLE not in (text := given.read_text(encoding="utf-8")):
        return str(given)
    text = text.replace(EDITABLE, f"- {json.dumps(f'-e {Path(folder).absolute().as_uri()}')}")
    target = Path(".snakemake", "environment.yml").absolute()
    if not target.is_file() or target.read_text(encoding="utf-8") != text:
        with atomic_file(target) as draft:
            draft.write_text(text, encoding="utf-8")
    return str(target)


def _requirement() -> str:
    """A study folder holds no package, so its environment takes eitshape from where this one came."""
    origin = json.loads(metadata.distribution("eitshape").read_text("direct_url.json") or "{}")
    if system := origin.get("vcs_info"):
        return f"eitshape @ {system['vcs']}+{origin['url']}@{system['commit_id']}"
    return f"eitshape @ {origin['url']}" if origin else f"eitshape=={__version__}"
