"""The reference of a run: its tables and figures, and a manifest of what they were made with."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eitshape.io.atomic import staging
from eitshape.io.results.exports import read_table
from eitshape.io.values import FORMAT, check_format
from eitshape_workflow.regression.pictures import store_picture
from eitshape_workflow.staleness.contents import content_digest
from eitshape_workflow.staleness.libraries import installed_versions
from eitshape_workflow.staleness.records import sources_of

KINDS = ("tables", "figures", "measurements")
MANIFEST = Path("tables/accepted.json")
# Times differ by machine, and the other two only repeat metrics.csv.
NOT_COMPARED = (
    "tables/timings.csv",
    "figures/accuracy_against_time.png",
    "tables/summary.csv",
    "tables/jobs.csv",
)


@dataclass(frozen=True)
class Run:
    folder: str
    files: Sequence[str]
    reference: str
    config: Mapping[str, Any] = field(default_factory=dict)
    accept_command: str = "snakemake accept"
    differences: str = "results/differences"

    def compared_files(self) -> dict[Path, Path]:
        return _by_place(Path(self.folder), self.files)

    def stored_files(self) -> dict[Path, Path]:
        """The paper's reference is at the top, beside those of runs that may be named `tables`."""
        root = Path(self.reference)
        files = _by_place(root, [root / kind for kind in KINDS if (root / kind).is_dir()])
        if root.name != "reference":
            return files
        return {name: path for name, path in files.items() if name.parts[1] not in KINDS}

    def manifest(self) -> dict[str, Any]:
        digests = sources_of(self.files)
        if python := self.config.get("python"):
            digests.setdefault(Path(python).as_posix(), content_digest(Path(python)))
        return {"format": FORMAT, "config": self.config, "versions": installed_versions(), "digests": digests}

    def stored_manifest(self) -> dict[str, Any] | None:
        """None for a reference that an earlier release accepted."""
        path = self.reference / MANIFEST
        if not path.is_file():
            return None
        manifest = json.loads(path.read_bytes())
        check_format(manifest["format"])
        return manifest


def accept(run: Run) -> str:
    """All new files are ready before any old one is touched."""
    files, reference = run.compared_files(), Path(run.reference)
    with staging(reference) as draft:
        for name in [*files, MANIFEST]:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
        for name, path in files.items():
            if path.suffix == ".csv":
                read_table(path).to_csv(draft / name, index=False, float_format="%.6g")
            else:
                store_picture(path, draft / name)
        (draft / MANIFEST).write_text(json.dumps(run.manifest(), indent=1) + "\n", encoding="utf-8")
        for path in run.stored_files().values():
            path.unlink()
        for name in [*files, MANIFEST]:
            (reference / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(reference / name)
    return f"{len(files)} files are now the reference in {reference}"


def _by_place(root: Path, targets: Iterable[str | Path]) -> dict[Path, Path]:
    """The tables and pictures among the targets, by their places below the root."""
    files = (file for path in map(Path, targets) for file in (path.rglob("*.*") if path.is_dir() else [path]))
    places = {file.relative_to(root): file for file in files if file.suffix in (".csv", ".png")}
    return {name: path for name, path in places.items() if name.as_posix() not in NOT_COMPARED}
