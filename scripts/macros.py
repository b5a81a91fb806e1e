"""The config's `numbers`, as LaTeX macros."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import announce, running

from eitshape.io.atomic import atomic_file
from eitshape_workflow.latex.digits import MISSING, as_formula
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.tables import estimate_of
from eitshape_workflow.views.view import MACRO_ENDS, View
from eitshape_workflow.views.words import Words

UNKNOWN = r"\textbf{??}"  # as LaTeX prints a reference that it cannot resolve


def macros_of(sweep: Sweep, task: Mapping[str, Any]) -> str:
    """Returns three macros for each number, below a comment that says what it is the mean of."""
    lines, words = [], Words.of(task)
    for name, entry in task["views"].items():
        means = means_of(View(**entry), sweep)
        parts = [part for part in estimate_of(means).parts() if part != MISSING]
        caption = f"{words.score(entry['value'])}. {words.caption(means, 'Low and High: {}.')}"
        if not parts:
            announce(f"warning: the number {name} has no value, and prints as ??. {caption}")
        elif gaps := words.gaps(means):
            announce(f"warning: {gaps}, and the number {name} is the mean of the others")
        lines.append(f"% {' '.join(caption.split())}")
        values = [*map(_in_text, parts), UNKNOWN, UNKNOWN, UNKNOWN]
        lines += [rf"\newcommand{{\{name}{end}}}{{{value}}}" for end, value in zip(MACRO_ENDS, values)]
    return "\n".join([*lines, ""])


def _in_text(number: str) -> str:
    """Returns LaTeX that serves both in text and in a formula."""
    return number if set(number) <= set("0123456789.") else rf"\ensuremath{{{as_formula(number)}}}"


if __name__ == "__main__":
    with running(snakemake) as task, atomic_file(snakemake.output[0]) as draft:
        draft.write_text(macros_of(Sweep.read(snakemake.input, task), task), encoding="utf-8")
