"""The commit that a copy of eitshape comes from. The build calls this too, so it needs no library."""

import json
import re
import subprocess
from pathlib import Path

CODE = ("src", "lab/eitshape_lab", "lab/workflow", "workflow", "scripts", "Snakefile")


def read_origin(root: Path) -> tuple[str | None, bool]:
    """Returns the commit of a wheel or a checkout, if it is known, and whether the code was edited since."""
    if (root / "origin.json").is_file():  # from hatch_build.py
        commit, is_edited = json.loads((root / "origin.json").read_bytes())
        return commit, is_edited
    if not (root / ".git").exists():
        return None, False
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "--", *CODE]
    try:
        status = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None, False
    found = re.search(r"^# branch.oid ([0-9a-f]+)$", status, re.MULTILINE)
    is_edited = any(not line.startswith("#") for line in status.splitlines())
    return found[1] if found else None, is_edited
