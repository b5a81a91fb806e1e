"""Digests of values, files and folders."""

import hashlib
import json
import os
import stat
import time
from contextlib import suppress
from pathlib import Path

from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file

ABSENT = "absent"
KEPT_DIGESTS = Path(".snakemake/eitshape/digests")
LARGE_BYTES = 2**20  # a smaller file is read again about as fast as its digest is looked up
SETTLED_NANOSECONDS = 2e9  # the coarsest clock of a file system; a younger file can change and keep its stamp
_CLUTTER = {"__pycache__", ".snakemake_timestamp", ".DS_Store"}

Stamp = tuple[int, ...]


def digest_of(value: object) -> str:
    """Returns a digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def content_digest(path: Path | str) -> str:
    """Returns a digest of a file's bytes, or of the names in a folder."""
    try:
        status = os.stat(path)  # noqa: PTH116
        if stat.S_ISDIR(status.st_mode):
            names = {name for name in os.listdir(path) if not name.startswith(".")}  # noqa: PTH208
            return digest_of(sorted(names - {"__pycache__", "results"}))
        if not stat.S_ISREG(status.st_mode):  # reading a pipe would take its data away
            return ABSENT
        return _hash_file(path) if status.st_size < LARGE_BYTES else _hash_file_once(path)
    except (OSError, ValueError):
        return ABSENT


def tree_digest(path: Path | str) -> str:
    """Returns a digest of a file, or of all the files below a folder."""
    if not Path(path).is_dir():
        return content_digest(path)
    return digest_of([(file.relative_to(path).as_posix(), content_digest(file)) for file in files_in(path)])


def files_in(path: Path | str) -> list[Path]:
    """Lists the files below a folder, or else the path itself."""
    if not Path(path).is_dir():
        return [Path(path)]
    files = []
    for folder, subfolders, names in os.walk(path, followlinks=True):
        subfolders[:] = set(subfolders) - _CLUTTER
        files += [Path(folder, name) for name in names if name not in _CLUTTER]
    return sorted(files)


def stamp_of(path: Path | str) -> Stamp:
    """Returns a file's inode and size, when it was written, and when it or its status last changed."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _hash_file(path: Path | str) -> str:
    with open(path, "rb") as stream:  # noqa: PTH123
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def _hash_file_once(path: Path | str) -> str:
    """Hashes a large file, unless any job or run has kept its digest and its stamp is still the same."""
    kept, stamp = KEPT_DIGESTS / digest_of(str(Path(path).absolute())), stamp_of(path)
    with suppress(OSError, ValueError):
        kept_stamp, digest = json.loads(kept.read_bytes())
        if tuple(kept_stamp) == stamp:
            return digest
    is_settled = bool(stamp) and time.time_ns() - stamp[-1] > SETTLED_NANOSECONDS
    digest = _hash_file(path)
    if is_settled and stamp_of(path) == stamp:
        with suppress(InputError), atomic_file(kept) as draft:  # a study that is read-only keeps none
            draft.write_text(json.dumps([stamp, digest]))
    return digest
