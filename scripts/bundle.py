"""Packs a verified run: its config, the user's code and data, eitshape, the pins and the results."""

import json
import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from stat import S_IFREG
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from eitshape_workflow.jobs import announce, logged_job

import yaml
from jinja2 import Environment

from eitshape.io.atomic import atomic_file
from eitshape_workflow import ROOT, bundle, study_folder
from eitshape_workflow.bundle import wheel
from eitshape_workflow.bundle.pins import pins_of
from eitshape_workflow.bundle.places import Places, absolute_path_warnings, with_relative_paths
from eitshape_workflow.bundle.sources import Sources, absolute
from eitshape_workflow.regression.kinds import why_not_compared
from eitshape_workflow.regression.reference import reference_manifest
from eitshape_workflow.regression.run import MANIFEST, Run
from eitshape_workflow.staleness.contents import files_in
from eitshape_workflow.staleness.verification import verify_chain
from eitshape_workflow.versions import own_version

CONFIG = "bundled-config.yaml"
BESIDE_THE_RESULTS = ("index.html", "config.yaml", "versions.txt")
MOST_NAMED = 40  # files, on the console

Contents = dict[str, Path | bytes]  # by their names in the archive


def pack(run: Run, workflow: Mapping[str, Any], output: str) -> str:
    """Writes the bundle, and says what of the user's it holds."""
    verify_chain(run.chain)
    sources = Sources(run, workflow)
    places = Places([*sources.files, *sources.folders, absolute(run.reference), absolute(run.folder)])
    contents = _users_contents(sources, places)
    users_files = [name for name, path in contents.items() if isinstance(path, Path) and path.is_file()]
    # The bundle does not run the config's own files, so their paths do no harm.
    warnings = list(absolute_path_warnings(sources.files - set(map(absolute, workflow["configs"]))))
    warnings += sources.warnings()

    contents |= _means_to_run(run, workflow, places, {"files": users_files, "warnings": warnings})
    contents["requirements.txt"] = "".join(f"{line}\n" for line in pins_of(sources.libraries)).encode()
    contents |= {places.of(Path(run.reference, name)): content for name, content in _results(run).items()}
    _write(contents, output)
    return _report(output, users_files, warnings)


def _users_contents(sources: Sources, places: Places) -> Contents:
    contents: Contents = {places.of(path): path for path in sorted([*sources.files, *sources.folders])}
    for package in sources.packages.values():
        for file in files_in(package):
            contents[f"libraries/{file.relative_to(package.parent).as_posix()}"] = file
    return contents


def _means_to_run(
    run: Run, workflow: Mapping[str, Any], places: Places, listed: Mapping[str, Any]
) -> Contents:
    """Returns eitshape, the config, the script `reproduce`, and a README with what is `listed` for it."""
    config = yaml.safe_dump(with_relative_paths(run.config), sort_keys=False, allow_unicode=True)
    contents: Contents = {wheel.NAME: wheel.wheel_bytes(), places.of(CONFIG): config.encode()}
    command = [workflow["target"], "--cores", "all", "--configfile", CONFIG]
    if absolute(workflow["snakefile"]) == ROOT / "Snakefile":
        contents[places.of("Snakefile")] = Path(study_folder.__file__).parent / "starters/Snakefile.txt"
    else:
        command += ["--snakefile", os.path.relpath(workflow["snakefile"])]
    values = {
        "run": run.name,
        "python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "version": own_version(),
        "wheel": f"./{wheel.NAME}",
        "study": places.of("."),
        "config": CONFIG,
        "reference": places.of(run.reference),
        "results": places.of(run.folder),
        "command": shlex.join(command),
        **listed,
    }
    return contents | {
        "README.md": _filled("README.md", values),
        "reproduce": _filled("reproduce.sh", values),
    }


def _report(output: str, users_files: Sequence[str], warnings: Sequence[str]) -> str:
    lines = [
        f"{output} has {Path(output).stat().st_size / 1e6:.1f} MB. Files of yours in it: {len(users_files)}"
    ]
    lines += [f"  {name}" for name in users_files[:MOST_NAMED]]
    if len(users_files) > MOST_NAMED:
        lines.append("  and more; its README.md lists all")
    return "\n".join([*lines, *(f"warning: {line}" for line in warnings)])


def _results(run: Run) -> Contents:
    """Returns the run's files as they are, with the manifest that makes them a reference."""
    manifest = json.dumps(reference_manifest(run, why_not_compared(run)), indent=1)
    files: Contents = {name: Path(run.folder, name) for name in [*run.makers, *BESIDE_THE_RESULTS]}
    return files | {MANIFEST: manifest.encode()}


def _filled(template: str, values: Mapping[str, Any]) -> bytes:
    environment = Environment(trim_blocks=True, keep_trailing_newline=True)
    environment.filters["quote"] = shlex.quote
    text = Path(bundle.__file__).with_name(template).read_text(encoding="utf-8")
    return environment.from_string(text).render(values).encode()


def _write(contents: Contents, output: str) -> None:
    with atomic_file(output) as draft, ZipFile(draft, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, content in sorted(contents.items()):
            if isinstance(content, Path):
                archive.write(content, name)
            else:
                entry = ZipInfo(name)
                entry.external_attr = (S_IFREG | (0o755 if name == "reproduce" else 0o644)) << 16
                archive.writestr(entry, content, ZIP_DEFLATED)


if __name__ == "__main__":
    with logged_job(snakemake):
        announce(pack(Run.of_job(snakemake), snakemake.params.workflow, snakemake.output[0]))
