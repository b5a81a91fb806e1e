"""Packs the eitshape that is running as a wheel (PEP 427), from a checkout or from an installed copy.

A build tool would need the sources, and a package index.
"""

import base64
import hashlib
import io
import json
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import eitshape
import eitshape_workflow
from eitshape import lab
from eitshape.version import __version__
from eitshape_workflow import ROOT
from eitshape_workflow.origin import read_origin
from eitshape_workflow.staleness.contents import files_in

NAME = f"eitshape-{__version__}-py3-none-any.whl"
TEMPLATE = "eitshape/template"
# As in pyproject.toml, but for config/, in which a checkout may hold the configs of other studies.
IN_TEMPLATE = ["Snakefile", "config/paper.yaml", "scripts", "lab/workflow"]
IN_TEMPLATE += [f"workflow/{name}" for name in ("profiles", "report", "rules", "schemas")]
TAGS = "Wheel-Version: 1.0\nGenerator: eitshape\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def wheel_bytes() -> bytes:
    info, installed = f"eitshape-{__version__}.dist-info", metadata.distribution("eitshape")
    contents = {name: path.read_bytes() for name, path in _code_files()}
    contents[f"{TEMPLATE}/origin.json"] = json.dumps(read_origin(ROOT)).encode()
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        contents[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    contents[f"{info}/WHEEL"] = TAGS.encode()
    lines = [f'"{name}",sha256={_digest(content)},{len(content)}\n' for name, content in contents.items()]
    contents[f"{info}/RECORD"] = "".join([*lines, f"{info}/RECORD,,\n"]).encode()
    stream = io.BytesIO()
    with ZipFile(stream, "w") as archive:
        for name, content in contents.items():
            archive.writestr(ZipInfo(name), content)
    return stream.getvalue()


def _code_files() -> Iterator[tuple[str, Path]]:
    """Gives each file of eitshape, after its name in the wheel."""
    workflow = Path(eitshape_workflow.__file__).parent
    packages = [Path(eitshape.__file__).parent, workflow, workflow.with_name("eitshape_own.py"), lab.folder()]
    for package in filter(None, packages):
        for file in files_in(package):
            if not (name := file.relative_to(package.parent).as_posix()).startswith(f"{TEMPLATE}/"):
                yield name, file
    for part in (ROOT / name for name in IN_TEMPLATE if (ROOT / name).exists()):
        yield from ((f"{TEMPLATE}/{file.relative_to(ROOT).as_posix()}", file) for file in files_in(part))


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
