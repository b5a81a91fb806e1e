"""Outputs appear whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eitshape.common.errors import InputError


@contextmanager
def writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}); choose another place") from None


@contextmanager
def atomic_file(target: Path | str) -> Iterator[Path]:
    """A path with the same suffix to write to; it takes the target's place if the block succeeds."""
    target = Path(target)
    draft = target.parent / f".{uuid.uuid4().hex[:12]}.part{target.suffix}"
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`. It is removed afterwards, and so is `folder` if new and left empty."""
    made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    draft = folder / f".{uuid.uuid4().hex[:12]}.part"
    with writing(folder):
        try:
            draft.mkdir(parents=True)
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                for path in made:
                    path.rmdir()


def write_all(targets: Iterable[Path | str], write: Callable[[Path], object]) -> None:
    for target in targets:
        with atomic_file(target) as draft:
            write(draft)
