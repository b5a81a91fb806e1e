"""The text that Octave's plain `save` writes: a block for each variable, which opens with `# name:`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.io.numbers.containers import pick
from eitshape.io.text import read_text

MARK = re.compile(rb"^# name: .*\r?\n# type: ", re.MULTILINE)
Block = tuple[dict[str, str], list[str]]  # its keys, and the words of its data


def read_octave(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    blocks = _matrices(read_text(path, MAX_TEXT_BYTES))
    shapes = {key: _shape(*block) for key, block in blocks.items()}
    picked = pick(shapes, name, usual, path)
    (keys, words), shape = blocks[picked], shapes[picked]
    words = words[int(keys.get("ndims", 0)) :]
    values = np.array([_number(word) for word in words])
    if "sparse" in keys["type"]:
        rows, columns, entries = values.reshape(-1, 3).T
        return scipy.sparse.coo_array(
            (entries, (rows.real.astype(int) - 1, columns.real.astype(int) - 1)), shape
        ).toarray()
    if values.size != np.prod(shape):
        raise InputError(
            f"{picked} has {values.size} of its {np.prod(shape)} values; the file may be cut off"
        )
    return values.reshape(shape, order="F" if "ndims" in keys else "C")


def _matrices(text: str) -> dict[str, Block]:
    found = {}
    open_structs: list[str] = []  # the prefix of each field that is still to come, the next one last
    for block in re.split(r"^# name: ", text, flags=re.MULTILINE)[1:]:
        own, _, body = block.partition("\n")
        name = (open_structs.pop() if open_structs else "") + own.strip()
        keys = dict(re.findall(r"^# (\w+): (.*?)\s*$", body, re.MULTILINE))
        kind = keys.get("type", "")
        if "struct" in kind:
            open_structs += [f"{name}."] * min(int(keys["length"]), text.count("# name: "))
        elif "matrix" in kind and "diagonal" not in kind and not own.startswith("<"):
            found[name] = keys, re.sub(r"^#.*", "", body, flags=re.MULTILINE).split()
    return found


def _shape(keys: dict[str, str], words: list[str]) -> tuple[int, ...]:
    sizes = words[: int(keys["ndims"])] if "ndims" in keys else (keys["rows"], keys["columns"])
    return tuple(map(int, sizes))


def _number(word: str) -> complex:
    parts = [float("nan" if part == "NA" else part) for part in word.strip("()").split(",")]
    return complex(*parts) if len(parts) == 2 else parts[0]
