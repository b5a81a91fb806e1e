"""The config's `tables`, as CSV and LaTeX."""

from eitshape_workflow.jobs import running

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_table
from eitshape_workflow.latex.tabular import tabular
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.tables import table_of
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words

if __name__ == "__main__":
    with running(snakemake) as task:
        sweep, files = Sweep.read(snakemake.input, task), snakemake.output
        for entry, csv_file, latex_file in zip(task["views"].values(), files[::2], files[1::2], strict=True):
            table = table_of(means_of(View(**entry), sweep), Words.of(task))
            write_table(table.numbers, csv_file)
            with atomic_file(latex_file) as draft:
                draft.write_text(tabular(table.columns, table.note), encoding="utf-8")
