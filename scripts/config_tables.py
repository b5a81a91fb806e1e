"""The config's `tables`, as CSV and LaTeX."""

from eitshape_workflow.jobs import announce, running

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
        sweep, words, files = Sweep.read(snakemake.input, task), Words.of(task), snakemake.output
        for name, csv_file, latex_file in zip(task["views"], files[::2], files[1::2], strict=True):
            means = means_of(View(**task["views"][name]), sweep)
            if gaps := words.gaps(means):
                announce(f"warning: {gaps}, and the table {name} has the means of the others")
            table = table_of(means, words)
            write_table(table.numbers, csv_file)
            with atomic_file(latex_file) as draft:
                draft.write_text(tabular(table.columns, table.note), encoding="utf-8")
