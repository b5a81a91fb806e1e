"""The installed libraries: where they are, their versions, and whose version vouches for their code."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

STANDARD_LIBRARY = tuple(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib"))
INSTALLED = re.compile(r"[/\\](site|dist)-packages([/\\]|$)")  # in the path of an installed file


def import_folders() -> list[str]:
    """Lists the folders that this environment imports from.

    `sys.path` will not do, since Snakemake and users' code add to it, and not alike in every process.
    """
    folders = [name for name in os.environ.get("PYTHONPATH", "").split(os.pathsep) if name]
    for site in (name for name in sys.path if Path(name).name in ("site-packages", "dist-packages")):
        folders.append(site)
        for file in sorted(Path(site).glob("*.pth")):  # as an editable install writes
            lines = file.read_text("utf-8", errors="replace").splitlines()
            folders += [os.path.join(site, line.strip()) for line in lines if line.strip()]  # noqa: PTH118
    absolute = (os.path.abspath(name) for name in folders if os.path.isdir(name))  # noqa: PTH100, PTH112
    return list(dict.fromkeys(absolute))


def normalised(name: str) -> str:
    """Spells the name of a distribution as PEP 503 does."""
    return re.sub(r"[-_.]+", "-", name).lower()


class Libraries:
    """The distributions in some folders, of which the first to have a name counts."""

    def __init__(self, folders: Sequence[str]) -> None:
        self.folders = list(folders)

    @cached_property
    def versions(self) -> dict[str, str]:
        """The versions, from the names of the folders, which is far faster than reading the metadata."""
        versions: dict[str, str] = {}
        for _, name, version, _ in self._distributions():
            versions.setdefault(name, version)
        return versions

    def owners(self, folder: str, inner: str) -> set[str]:
        """Names the distributions from an index to which a file in one of the folders belongs.

        One from a path or a git URL is left out, since its code can change under the same version (PEP 610).
        """
        return self._owners.get((folder, re.split(r"[/\\.]", inner, maxsplit=1)[0]), set())

    def find(self, inner: str) -> str | None:
        """Returns the file with this path in the first folder that has one."""
        paths = (Path(folder, inner) for folder in self.folders)
        return next((str(path) for path in paths if os.path.exists(path)), None)  # noqa: PTH110

    @cached_property
    def _owners(self) -> dict[tuple[str, str], set[str]]:
        owners: dict[tuple[str, str], set[str]] = {}
        for folder, name, _, info in self._distributions():
            if _is_from_an_index(info):
                for top in set(re.findall(rb"\n([^/,.\n]+)", b"\n" + (info / "RECORD").read_bytes())):
                    owners.setdefault((folder, os.fsdecode(top)), set()).add(name)
        return owners

    def _distributions(self) -> Iterator[tuple[str, str, str, Path]]:
        for folder in self.folders:
            for info in sorted(Path(folder).glob("*-info")):
                name, _, version = info.stem.partition("-")
                yield folder, normalised(name), version, info


def _is_from_an_index(info: Path) -> bool:
    if not (info / "RECORD").is_file():
        return False
    if not (info / "direct_url.json").is_file():
        return True
    installer = info / "INSTALLER"  # conda's packages name the folder in which they were built
    return installer.is_file() and installer.read_bytes().strip() == b"conda"
