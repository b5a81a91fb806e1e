"""Stores the reference of a run: its tables and figures, and a manifest of what they were made with."""

import json
import shutil
import textwrap
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from eitshape.io.atomic import staging
from eitshape.io.results.exports import read_table
from eitshape.io.values import FORMAT
from eitshape_workflow import ROOT
from eitshape_workflow.figures.embedding import embed_drawing, embedded_drawing
from eitshape_workflow.origin import read_origin
from eitshape_workflow.regression.kinds import why_not_compared
from eitshape_workflow.regression.pictures import png_bytes, small_picture
from eitshape_workflow.regression.run import MANIFEST, OURS, Run, remove_page
from eitshape_workflow.staleness.contents import ABSENT, content_digest
from eitshape_workflow.staleness.verification import verify_chain
from eitshape_workflow.versions import installed_versions, presentation_digest

LINE_WIDTH = 110


def accept(run: Run) -> str:
    """Makes the run its own reference, and says so. All new files are ready before any old one is touched."""
    verify_chain(run.chain)
    reference, left_out = Path(run.reference), why_not_compared(run)
    stored = [name for name in run.makers if name not in left_out]
    with staging(reference) as draft:
        for name in [*stored, MANIFEST]:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
        for name in stored:
            _store(Path(run.folder, name), draft / name, run.makers[name] == OURS)
        manifest = reference_manifest(run, left_out)
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
        for name in run.stored_files():
            (reference / name).unlink(missing_ok=True)
        for name in [*stored, MANIFEST]:
            (reference / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(reference / name)
    remove_page(run.differences, run.name)
    lines = [f"{len(stored)} files are now the reference in {reference}", *touch_notes(manifest, {})]
    return "\n".join([*lines, *map(wrap_note, notes_on_left_out(left_out))])


def reference_manifest(run: Run, left_out: Collection[str]) -> dict[str, Any]:
    """Returns the manifest of a run with the list of its files, of which some are `left_out`."""
    # Of a user's file that cannot be compared, the reference can still tell that it is there.
    files = {
        name: maker for name, maker in sorted(run.makers.items()) if name not in left_out or maker != OURS
    }
    return manifest_of(run) | {"files": files, "not_compared": sorted(files.keys() & set(left_out))}


def manifest_of(run: Run) -> dict[str, Any]:
    """Returns what a run is made with: the config, the versions, and digests of all code and data."""
    records = run.chain.records()
    made = {name for record in records for name in record.outputs}
    digests: dict[str, str] = {}
    for record in records:
        digests |= record.files | {name: digest for name, digest in record.inputs.items() if name not in made}
        if record.is_users:  # such as a trained network
            digests |= {
                name: digest
                for name, digest in record.outputs.items()
                if not name.startswith(f"{run.folder}/")
            }
    if python := run.config.get("python"):
        digests.setdefault(Path(python).as_posix(), content_digest(python))
    return {
        "format": FORMAT,
        "config": run.config,
        "versions": installed_versions(),
        "commit": read_origin(ROOT)[0],
        "presentation": presentation_digest(),
        "touched": sorted({change for record in records for change in record.touched}),
        "digests": {name: digest for name, digest in sorted(digests.items()) if digest != ABSENT},
    }


def touch_notes(now: Mapping[str, Any], then: Mapping[str, Any]) -> list[str]:
    """Says which changes `snakemake --touch` has excused, by the manifests of a run and its reference."""
    return [
        f"`snakemake --touch` kept some results of {which}, although {', and '.join(manifest['touched'])}."
        for which, manifest in (("this run", now), ("the accepted run", then))
        if manifest.get("touched")
    ]


def notes_on_left_out(reasons: Mapping[str, str]) -> list[str]:
    """Names the files that are not compared, with one sentence for each reason."""
    files: dict[str, list[str]] = {}
    for name, reason in sorted(reasons.items()):
        files.setdefault(reason, []).append(name)
    return [f"Not compared, since {reason}: {', '.join(names)}" for reason, names in files.items()]


def wrap_note(note: str) -> str:
    return textwrap.fill(
        note, LINE_WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _store(source: Path, target: Path, is_ours: bool) -> None:
    """Copies a file, and makes it smaller where that loses nothing that is compared."""
    if source.suffix == ".csv" and is_ours:
        read_table(source).to_csv(target, index=False, float_format="%.6g")
    elif source.suffix == ".png" and (drawing := embedded_drawing(source)) is not None:
        target.write_bytes(png_bytes(small_picture(source)))
        embed_drawing(replace(drawing, summary=None), target)
    else:
        shutil.copyfile(source, target)
