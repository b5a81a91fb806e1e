"""Where a study's files lie in its bundle, so that its paths lead to them on any machine."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from eitshape_workflow.bundle.sources import CODE_SUFFIXES, absolute, without_comments
from eitshape_workflow.staleness.names import matching_paths

TOP = "study"
WITHOUT_PATHS = ("grid", "convergence", "names", "figures", "tables", "numbers")  # keys of the config
TEXT_SUFFIXES = (*CODE_SUFFIXES, ".yaml", ".yml", ".json", ".toml")
MOST_TEXT_BYTES = 1_000_000


class Places:
    """Names files in the archive so that they keep their places relative to the study's folder."""

    def __init__(self, paths: Collection[Path]) -> None:
        self._root = Path(os.path.commonpath([Path.cwd(), *paths]))

    def of(self, path: str | Path) -> str:
        return str(PurePosixPath(TOP, absolute(path).relative_to(self._root).as_posix()))


def with_relative_paths(config: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a config whose absolute paths start at the working directory."""
    return {key: value if key in WITHOUT_PATHS else _relative(value) for key, value in config.items()}


def _relative(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _relative(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_relative, value))
    if isinstance(value, str) and Path(value).is_absolute() and matching_paths(value):
        return Path(os.path.relpath(value)).as_posix()
    return value


def absolute_path_warnings(files: Collection[Path]) -> Iterator[str]:
    """Warns of each of these files that spells out an absolute path of this machine."""
    for file in sorted(files):
        if file.suffix.lower() in TEXT_SUFFIXES and file.stat().st_size < MOST_TEXT_BYTES:
            text = without_comments(file.read_text(encoding="utf-8", errors="replace"))
            spelled = re.findall(r"""(?<![^\s"'=\[,])/[^/\s"'{}\0]+/[^\s"'{},\]\0]*""", text)
            paths = [path for path in spelled if not path.startswith("/dev/") and os.path.exists(path)]  # noqa: PTH110
            if paths:
                yield (
                    f"{os.path.relpath(file)} has the absolute path {paths[0]}, which a referee's machine "
                    "will lack. Let it start at the study's folder, and pack again"
                )
