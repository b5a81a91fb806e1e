"""Writes into a wheel the commit that it is built from, for versions.txt."""

import json
import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ORIGIN = "origin.json"


class OriginHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, self._scratch = Path(self.root), tempfile.TemporaryDirectory()
        if version == "editable":  # it asks git each time
            return
        # The package cannot be imported here, where its libraries are not installed.
        read_origin = runpy.run_path(str(root / "workflow/lib/eitshape_workflow/origin.py"))["read_origin"]
        file = Path(self._scratch.name, ORIGIN)
        file.write_text(json.dumps(read_origin(root)))
        if self.target_name == "wheel":
            build_data["force_include"][str(file)] = f"eitshape/template/{ORIGIN}"
        elif not (root / ORIGIN).is_file():  # a wheel may be built from the source archive
            build_data["force_include"][str(file)] = ORIGIN

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
