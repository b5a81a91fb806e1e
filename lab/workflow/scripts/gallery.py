"""The labels that each method found on a suite, beside the truth."""

from collections.abc import Sequence

from eitshape_workflow.jobs import running

import numpy as np

from eitshape.io.results.archives import read_arrays
from eitshape.io.results.exports import read_tables
from eitshape_lab.benchmark.gallery import gallery
from eitshape_workflow.figures.saving import save_figure

GALLERY_DPI = 130  # it has many panels, and would be huge at the usual 200


def draw_gallery(tables: Sequence[str], labels: Sequence[str], outputs: Sequence[str]) -> None:
    images = np.concatenate([read_arrays(path)["labels"] for path in labels])
    save_figure(gallery(read_tables(tables), images), *outputs, dpi=GALLERY_DPI)


if __name__ == "__main__":
    with running(snakemake):
        draw_gallery(snakemake.input.tables, snakemake.input.labels, snakemake.output)
