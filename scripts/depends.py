"""Hashes the files under `depends`, once for all the jobs that call a user's functions."""

import json

from eitshape_workflow.jobs import logged_job, recorded_job

from eitshape.io.atomic import atomic_file
from eitshape.io.values import FORMAT
from eitshape_workflow.staleness.names import MATCHES

if __name__ == "__main__":
    with logged_job(snakemake) as task, recorded_job(snakemake) as record:
        # The record has hashed the files, as this job's inputs. It is to notice a new match too.
        record.files = {MATCHES + pattern: "" for pattern in task["patterns"]}
        with atomic_file(snakemake.output[0]) as draft:
            draft.write_text(json.dumps({"format": FORMAT, "digests": record.inputs}, indent=1))
