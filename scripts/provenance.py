"""What a run is made with: its config, the versions, and its jobs."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import logged_job, recorded_job

import yaml

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_records
from eitshape_workflow.versions import installed_versions, required_libraries


def record_provenance(
    config: Mapping[str, Any], versions: Sequence[str], config_file: str, versions_file: str
) -> None:
    with atomic_file(config_file) as draft:
        draft.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")
    with atomic_file(versions_file) as draft:
        draft.write_text("\n".join(versions) + "\n")


if __name__ == "__main__":
    with logged_job(snakemake) as task:
        # Here, and not in the rule, since Snakemake may run its jobs in another environment than its own.
        versions, files = installed_versions(), snakemake.output
        with recorded_job(snakemake) as record:
            record.libraries = dict.fromkeys(required_libraries())
            record_provenance(task["config"], versions, files.config, files.versions)
            if task["jobs"]:
                write_records(task["jobs"], files.jobs[0])
