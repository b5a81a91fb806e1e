"""The files under a config's `depends`, which a user's functions read where no job can see it."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from os.path import normpath
from pathlib import Path

from eitshape.common.errors import InputError
from eitshape_workflow.staleness.contents import files_in
from eitshape_workflow.staleness.names import matching_paths


def paths_under_depends(patterns: Iterable[str], made: Sequence[str] = ()) -> list[str]:
    """Lists the files and folders that match, and those of the files `made` by rules that will match."""
    paths: list[str] = []
    for pattern in patterns:
        present = [normpath(path) for path in matching_paths(pattern)]
        coming = [path for path in made if _is_needed_for(normpath(path), normpath(pattern))]
        if not present and not coming:
            raise InputError(
                f"depends: no file matches {pattern}, and no rule without wildcards makes one; "
                "paths start at the working directory"
            )
        # The list must be the same before and after the rules have run, so their folders go by their files.
        listed = [files_in(path) if _holds_any(path, coming) else [Path(path)] for path in present]
        others = (file.as_posix() for files in listed for file in files)
        paths += sorted({*coming, *(path for path in others if not _lies_in_any(path, coming))})
    return list(dict.fromkeys(paths))


def _is_needed_for(output: str, pattern: str) -> bool:
    """Tells whether a rule's output matches a pattern, lies in a folder that does, or holds matches."""
    for name, part in zip(output.split("/"), pattern.split("/")):
        if part == "**":
            return fnmatchcase(output, pattern.replace("**/", "*"))
        if name != part and not fnmatchcase(name, part):
            return False
    return True


def _holds_any(folder: str, paths: Iterable[str]) -> bool:
    return any(path.startswith(f"{folder}/") for path in paths)


def _lies_in_any(path: str, folders: Iterable[str]) -> bool:
    return any(path.startswith(f"{folder}/") for folder in folders)
