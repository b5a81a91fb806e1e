"""Compares a run with its reference.

A user's files are always held to it. So are the numbers in our tables. What a later eitshape adds, or draws
or typesets in another way, is put down to the upgrade, and is named.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape_workflow.regression.causes import Causes
from eitshape_workflow.regression.files import Difference, Terms, file_difference
from eitshape_workflow.regression.kinds import TIMES_DIFFER, why_not_compared
from eitshape_workflow.regression.page import Report, write_obstacle, write_page
from eitshape_workflow.regression.reference import manifest_of, notes_on_left_out, touch_notes, wrap_note
from eitshape_workflow.regression.run import OURS, Run, remove_page
from eitshape_workflow.staleness.verification import verify_chain

ADDED = "this version of eitshape has added or dropped them"
REDRAWN = "this version of eitshape draws or words them in another way, and they differ"
NOT_IN_FULL = "the release that accepted the reference did not keep them in full"


def compare(run: Run) -> str:
    """Returns a few lines if the run matches. If not, it writes a page, and raises an error that says why."""
    remove_page(run.differences, run.name)
    try:
        verify_chain(run.chain)
        if not run.stored_files():
            advice = f"look at the run, then run `{run.accept_command}`"
            raise InputError(f"there is no reference in {run.reference} yet; {advice}")
    except InputError as error:
        write_obstacle(run, str(error))
        raise

    manifest = manifest_of(run)
    comparison = Comparison(run, manifest)
    differences = comparison.differences()
    notes = [*touch_notes(manifest, run.manifest), *notes_on_left_out(comparison.left_out)]
    if not differences:
        lines = [f"The run matches {run.reference}", *map(wrap_note, notes)]
        if {ADDED, REDRAWN, NOT_IN_FULL} & set(comparison.left_out.values()):
            lines.append(
                f"To hold the run to all of its files again, look at them and run: {run.accept_command}"
            )
        return "\n".join(lines)
    report = Report(run, differences, comparison.causes, notes)
    page = write_page(report)
    lines = [f"the run differs from {run.reference}:", *(f"  {line}" for line in report.headlines())]
    lines += [*report.sentences_on_causes(), *map(wrap_note, notes), f"See {page}"]
    raise InputError("\n".join([*lines, f"If you mean this, run: {run.accept_command}"]))


class Comparison:
    """Goes through the files of a run and of its reference. `left_out` says which do not count, and why."""

    def __init__(self, run: Run, manifest: Mapping[str, Any]) -> None:
        self.left_out = why_not_compared(run)
        self.causes = Causes.between(manifest, run.manifest) if run.manifest else None
        self._run, self._stored = run, run.stored_files()
        self._predates_file_list = "files" not in run.manifest
        self._is_upgraded = _is_upgrade(manifest, run.manifest)
        self._is_renamed = self.causes is not None and self.causes.renames
        self._may_grow = self._is_upgraded and not (self.causes and self.causes.may_ask_for_more)

    def differences(self) -> list[Difference]:
        """Lists the differences, those of tables first."""
        names = sorted({*self._run.makers, *self._stored}, key=lambda name: (not name.endswith(".csv"), name))
        return list(filter(None, map(self._difference_of, names)))

    def _difference_of(self, name: str) -> Difference | None:
        """Returns how a file fails the comparison, or None if it passes or is left out."""
        is_ours = self._run.makers.get(name, self._stored.get(name)) == OURS
        if name not in self._run.makers:
            return self._of_lost_file(name, is_ours)
        if name not in self._stored:
            return self._of_added_file(name, is_ours)
        if name in self._run.manifest.get("not_compared", []) or (is_ours and name in self.left_out):
            return self._leave_out(name, self.left_out.get(name, NOT_IN_FULL))
        return self._of_shared_file(name, is_ours)

    def _of_lost_file(self, name: str, is_ours: bool) -> Difference | None:
        if self._may_be_redrawn(name, is_ours):
            return self._leave_out(name, ADDED)
        return _about_one_file(
            name, "it is only in the reference", {"Accepted": Path(self._run.reference, name)}
        )

    def _of_added_file(self, name: str, is_ours: bool) -> Difference | None:
        if is_ours and name in self.left_out:
            return None
        if self._predates_file_list and not name.endswith((".csv", ".png")):
            return self._leave_out(name, self.left_out.get(name, NOT_IN_FULL))
        if is_ours and self._may_grow:
            return self._leave_out(name, ADDED)
        return _about_one_file(name, "it is only in the run", {"This run": Path(self._run.folder, name)})

    def _of_shared_file(self, name: str, is_ours: bool) -> Difference | None:
        found, expected = Path(self._run.folder, name), Path(self._run.reference, name)
        if not expected.is_file():
            return Difference(name, [f"it was accepted, but {expected} is missing. Is it committed?"])
        if self._predates_file_list and is_ours and name.endswith(".png"):
            if not self._is_renamed:
                return self._leave_out(name, NOT_IN_FULL)
            both = {"Accepted": expected, "This run": found}
            return _about_one_file(name, "the config's `names` have changed", both)
        # The releases that wrote no manifest judged some of the paper's claims in another way.
        if name == "tables/checks.csv" and not self._run.manifest:
            return self._leave_out(name, REDRAWN)

        self.left_out.pop(name, None)
        difference = file_difference(name, found, expected, self._terms_for(is_ours))
        for column in difference.columns_left_out:
            self._leave_out(f"the column {column} of {name}", REDRAWN if is_ours else TIMES_DIFFER)
        if difference.lines and self._may_be_redrawn(name, is_ours) and not difference.is_in_data_alone:
            return self._leave_out(name, REDRAWN)
        return difference if difference.lines else None

    def _may_be_redrawn(self, name: str, is_ours: bool) -> bool:
        """Tells whether a file is a figure or LaTeX of ours, which an upgrade may show in another way."""
        return is_ours and not name.endswith(".csv") and self._is_upgraded and not self._is_renamed

    def _leave_out(self, name: str, reason: str) -> Difference | None:
        self.left_out[name] = reason
        return None

    def _terms_for(self, is_ours: bool) -> Terms:
        config = self._run.config
        return Terms(
            is_ours=is_ours,
            is_rounded=is_ours and not self._is_renamed,
            names=config.get("names", {}),
            may_add_columns=is_ours and self._is_upgraded,
            may_add_rows=is_ours and self._may_grow,
            users_columns=[
                name for key in ("grid", "convergence") for name in config.get(key, {}).get("metrics", [])
            ],
            has_small_pictures=self._predates_file_list,
            has_same_matplotlib=self.causes is None or "matplotlib" not in self.causes.versions,
        )


def _is_upgrade(now: Mapping[str, Any], then: Mapping[str, Any]) -> bool:
    """Tells whether another version of our tables and figures was accepted. An edit to a commit is none."""
    if now["presentation"] == then.get("presentation"):
        return False
    return now["commit"] is None or now["commit"] != then.get("commit")


def _about_one_file(name: str, line: str, originals: Mapping[str, Path]) -> Difference:
    pictures = {
        caption: path for caption, path in originals.items() if path.suffix == ".png" and path.is_file()
    }
    return Difference(name, [line], pictures)
