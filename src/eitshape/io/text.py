"""Text files in the encodings that people save."""

import codecs
import re
from pathlib import Path

from eitshape.common.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


MOST_STRAY = 512  # characters; with more the file is binary
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def check_file(path: Path, limit: int) -> None:
    try:
        if path.is_dir():
            raise InputError("this is a folder; name the files in it")
        if not path.is_file():
            raise InputError("no such file; check the name and the folder")
        size = path.stat().st_size
        path.open("rb").close()  # a job's record then has the file, even if a C library reads it
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror}); check its permissions") from None
    if size == 0:
        raise InputError("the file is empty; save or copy it again")
    if size > limit:
        raise InputError(f"the file has {size / 2**20:.0f} MiB, over the limit of {limit // 2**20}; split it")


def read_text(path: Path, limit: int, logged: bool = False) -> str:
    """The text, with \\n for every kind of line end. If it may be `logged`, it may hold stray bytes."""
    check_file(path, limit)
    text = _decoded(path.read_bytes()).rstrip("\x1a")  # old Windows programs end a file with it
    if logged:
        text = _without_stray_lines(text)
    if _CONTROL.search(text):
        raise InputError("this is a binary file, not text; save it as CSV, .npy, .npz, .mat or .xlsx")
    return re.sub(r"\r+\n?|[\x85\u2028\u2029\f]", "\n", text).replace("\ufeff", "")


def decoded_start(start: bytes) -> str:
    return start.decode(_encoding(start) or "utf-8", errors="replace").rstrip("\x1a").replace("\r", "\n")


def is_text(start: bytes) -> bool:
    """From the first bytes of a file. Random bytes are valid UTF-16, but few of them are ASCII there."""
    text = _without_stray_lines(decoded_start(start))
    return not _CONTROL.search(text) and 2 * sum(map(str.isascii, text)) >= len(text)


def _without_stray_lines(text: str) -> str:
    """A serial port gives a few stray bytes at a reset. Their lines are emptied, unless they hold values."""
    if not _CONTROL.search(text):
        return text
    lines = text.split("\n")
    strays = {line for line in lines if _CONTROL.search(line)}
    size = sum(len(line) for line in lines if line in strays)
    if size > min(MOST_STRAY, len(text) / 4) or any(re.search(r"\d[.,]\d", line) for line in strays):
        return text
    return "\n".join("" if line in strays else line for line in lines)


def _encoding(raw: bytes) -> str | None:
    """None if nothing shows it."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if encoding is None and max(even, odd) > min(len(raw), 2000) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return encoding


def _decoded(raw: bytes) -> str:
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise InputError("the file is binary, or text that is cut off; save it again") from None
        return raw.decode("cp1252", errors="replace")  # numbers read the same in every Windows code page
