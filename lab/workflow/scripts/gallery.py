"""The labels that each method found on a suite, beside the truth."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd

from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark.gallery import GALLERY_DPI, gallery
from eitshape_lab.benchmark.tables import outline_record, scored_rows
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.stored_rows import StoredJob


def draw_gallery(parts: Sequence[str], task: Mapping[str, Any], outputs: Sequence[str]) -> None:
    """Draws the task's `scenes`, from the stored rows of its `jobs`."""
    rows, records, labels = scored_rows(parts), [], []
    jobs = {name: job for job in map(StoredJob, task["jobs"]) for name in job.places}
    for scene in task["scenes"]:
        records += [outline_record(scene["set"], scene["parameters"], rows[name]) for name in scene["rows"]]
        stored = [(jobs[name], jobs[name].places[name]) for name in scene["rows"]]
        found = [job.done.outcomes[place].shapes for job, place in stored]
        first_job, first_place = stored[0]
        labels.append(list(map(labels_of, [first_job.true_shapes(first_place), *found])))
    save_figure(gallery(pd.DataFrame(records), np.array(labels)), *outputs, dpi=GALLERY_DPI)


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_gallery(snakemake.input.parts, task, snakemake.output)
