"""A run as `accept` and `regression` see it: its files, whose they are, and where its reference lies."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape.io.values import check_format
from eitshape_workflow.staleness.contents import files_in
from eitshape_workflow.staleness.verification import Chain

KINDS = ("tables", "figures", "measurements")
MANIFEST = "tables/accepted.json"
OURS, USERS = "eitshape", "user"  # who makes a file
_STUDIES = "alpha_rules|discretisation|forward_order|linearisation|projection|regularisation|source_condition"
_STUDIES += "|spectrum|stability|total|whole_estimate|convergence|paired|tuning|calibration"
# The files that releases up to 5ea9ccb made. Their references and study folders do not say whose a file is.
_RELEASED_FILES = re.compile(
    rf"measurements/.*|(tables|figures)/({_STUDIES})\.\w+"
    r"|tables/(metrics|summary|timings|jobs|comparison|checks|scores|benchmark|rigs|verdicts|measured)\.\w+"
    r"|figures/((heatmap|curves|slices)_.+|error_against_(alpha|m|h|noise)|accuracy_against_time"
    r"|gallery(_(tuning|held_out|ktc2023|kit4))?|example1_(arch|circle)|example2_iterative|example3_topology"
    r"|alpha_rules_examples)\.\w+"
)


@dataclass(frozen=True)
class Run:
    """Files go by their places below the run's folder, as in tables/metrics.csv."""

    folder: str
    targets: Sequence[str]
    reference: str
    config: Mapping[str, Any] = field(default_factory=dict)
    accept_command: str = "snakemake accept"
    differences: str = "results/differences"
    chain: Chain = Chain()  # it is empty in the study folders of earlier releases

    @classmethod
    def of_job(cls, snakemake: Any) -> "Run":
        config, chain = json.loads(snakemake.params.task)["config"], Chain.unpacked(snakemake.params.chain)
        return cls(targets=list(snakemake.input), config=config, chain=chain, **snakemake.params.run)

    @property
    def name(self) -> str:
        return Path(self.folder).name

    @cached_property
    def makers(self) -> dict[str, str]:
        """Who makes each table and figure of the run."""
        if not self.chain.steps:
            return {name: _released_maker(name) for name in _places(self.folder, self.targets)}
        ours = _places(self.folder, [name for step in self.chain.our_steps for name in step.outputs])
        made = [*self.targets, *(name for step in self.chain.steps for name in step.outputs)]
        return dict.fromkeys(_places(self.folder, made), USERS) | dict.fromkeys(ours, OURS)

    def other_files(self) -> list[str]:
        """Lists what else lies among the run's tables and figures."""
        present = _places(self.folder, [Path(self.folder, kind) for kind in ("tables", "figures")])
        return [name for name in present if name not in self.makers]

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """What the reference was made with. It is empty if a release before 5ea9ccb accepted that."""
        path = Path(self.reference, MANIFEST)
        if not path.is_file():
            return {}
        try:
            manifest = json.loads(path.read_bytes())
            check_format(manifest["format"])
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
            raise InputError(
                f"{path} is damaged, as by a merge; restore it, or delete it and accept again"
            ) from None
        return manifest

    def stored_files(self) -> dict[str, str]:
        """Returns the files of the reference, with who made each."""
        names = _places(self.reference, [Path(self.reference, kind) for kind in KINDS])
        # The paper's reference lies beside those of other runs, which may be named `tables`.
        if Path(self.reference).name == "reference":
            names = [name for name in names if name.split("/")[1] not in KINDS]
        found = {name: _released_maker(name) for name in names if name.endswith((".csv", ".png"))}
        listed = self.manifest.get("files", {})
        return found | {name: listed[name] for name in listed if _is_place(Path(name))}


def page_paths(differences: str, run: str) -> tuple[Path, Path]:
    """Returns the places of the page of a failed comparison, and of its summary."""
    return Path(differences, f"{run}.html"), Path(differences, f"{run}.md")


def remove_page(differences: str, run: str) -> None:
    """Removes what an earlier comparison has left, and the pictures that earlier releases wrote there."""
    for path in [*page_paths(differences, run), *Path(differences).glob("*.png")]:
        path.unlink(missing_ok=True)


def _released_maker(name: str) -> str:
    return OURS if _RELEASED_FILES.fullmatch(name) else USERS


def _places(root: str, paths: Iterable[str | Path]) -> list[str]:
    """Lists the tables and figures at or below these paths, by their places below the root."""
    inside = [path for path in map(Path, paths) if path.is_relative_to(root) and path.exists()]
    places = (file.relative_to(root) for path in inside for file in files_in(path))
    return [place.as_posix() for place in places if _is_place(place)]


def _is_place(place: Path) -> bool:
    """Tells whether a file counts. Of a measurement's folder, only the tables and the pictures do."""
    if (
        len(place.parts) < 2
        or place.parts[0] not in KINDS
        or any(part.startswith(".") for part in place.parts)
    ):
        return False
    return place.parts[0] != "measurements" or place.suffix in (".csv", ".png")
