"""How often a pixel of a stated probability lies in an object."""

from eitshape_workflow.jobs import running

from eitshape.io.results.exports import read_table
from eitshape_lab.benchmark.calibration_figure import calibration_figure
from eitshape_workflow.figures.saving import save_figure

if __name__ == "__main__":
    with running(snakemake):
        save_figure(calibration_figure(read_table(snakemake.input[0])), *snakemake.output)
