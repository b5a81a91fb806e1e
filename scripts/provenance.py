"""What a run is made with: its config, the versions, and its jobs."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import running

import yaml

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_records


def record_provenance(
    config: Mapping[str, Any], versions: Sequence[str], config_file: str, versions_file: str
) -> None:
    with atomic_file(config_file) as draft:
        draft.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")
    with atomic_file(versions_file) as draft:
        draft.write_text("\n".join(versions) + "\n")


if __name__ == "__main__":
    with running(snakemake) as task:
        record_provenance(
            task["config"], task["versions"], snakemake.output.config, snakemake.output.versions
        )
        if task["jobs"]:
            write_records(task["jobs"], snakemake.output.jobs[0])
