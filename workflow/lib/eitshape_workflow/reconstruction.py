"""Reconstructs the rows of a job, a batch at a time, and keeps a record of each."""

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.api.methods import method_from
from eitshape.api.pipeline import checked_settings, reconstruct, refused, unusable_frame_warnings
from eitshape.api.reconstructor import Reconstructor
from eitshape.api.result import Result
from eitshape.common.arrays import Array
from eitshape.common.errors import FunctionError, InputError
from eitshape.inverse.alpha import RULES_WITH_NOISE
from eitshape.io.results.media import stored_medium
from eitshape.io.results.rows import Reconstructions, is_short
from eitshape.shapes.outcome import RELIABLE, UNCHECKED, Outcome
from eitshape.solving.method import Method
from eitshape_workflow.axes import DRAW
from eitshape_workflow.calls import alpha_setting, ignores_alpha
from eitshape_workflow.columns import FAILED
from eitshape_workflow.frames import Frame
from eitshape_workflow.rows import BATCH, IDEAL, Row, noise_seed, row_name
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.kept_rows import Entry, KeptRows
from eitshape_workflow.staleness.watching import note_failure
from eitshape_workflow.timing import Timing, book_times

Functions = Mapping[Any, Callable[..., Any]]
# What a record holds of a method's work on a row. The rest follows from the plan.
FINDINGS = ["alpha", "alpha_rule", "misfit", "iterations", "warnings", "verdict", "searched", "part"]
FINDINGS += ["seconds", "work_seconds", "setup_seconds"]


class Worker:
    """Collects the rows of one job, in the order in which they are added."""

    def __init__(
        self,
        body: Any,
        task: Mapping[str, Any],
        functions: Functions,
        setup_seconds: float = 0.0,
        kept: KeptRows | None = None,
    ) -> None:
        """The `body` is the job's problem, unless all its rows fail. `setup_seconds` is what that took."""
        self.kept_count = 0
        self._body, self._functions, self._kept = body, functions, kept
        self._objects, self._part = task.get("objects", True), task.get("part", "real")
        self._python_file = task.get("user", {}).get("file")
        self._rig = task.get("rig")
        self._baseline = lab.baseline_method(task["job"]["method"], body) if task.get("is_baseline") else None
        self._done = Reconstructions(body=body)
        self._setup_seconds = setup_seconds
        self._is_warm = False
        self._timings: list[Timing] = []
        self._first_with_any_alpha: dict[str, int] = {}

    def batches(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        """Splits rows into the runs that one call of the solver can take."""
        for _, alike in groupby(rows, key=itemgetter(*DRAW)):
            listed = list(alike)
            size = 1 if self._is_solved_alone(listed[0]) else BATCH
            yield from (listed[start : start + size] for start in range(0, len(listed), size))

    def add_rows(self, batch: Sequence[Row], frames: Sequence[Frame]) -> None:
        """Adds one of the `batches`. A function is not run again for an α that it ignores."""
        start, records = len(self._done.records), list(map(self._record_of, batch, frames))
        any_alpha = row_name({**batch[0], "alpha": ""})
        found = [self._kept.find(record["digest"]) if self._kept else None for record in records]
        self.kept_count += len(found) - found.count(None)
        if new := [place for place, earlier in enumerate(found) if earlier is None]:
            if any_alpha in self._first_with_any_alpha:
                made = [self._repeat(batch[0], frames[0], self._first_with_any_alpha[any_alpha])]
            else:
                made = self._solve([batch[place] for place in new], [frames[place] for place in new])
            for place, solved in zip(new, made):
                found[place] = solved
        for record, frame, entry in zip(records, frames, found):
            assert entry is not None
            findings, values, outcome = entry
            self._append(record | {key: findings[key] for key in FINDINGS}, values, outcome)
            self._done.frames.setdefault(record["frame"], frame.values)
        if ignores_alpha(self._method_of(batch[0]).function):
            self._first_with_any_alpha.setdefault(any_alpha, start)

    def add_failures(self, rows: Iterable[Row], message: str) -> None:
        print(message)
        note_failure()
        for row in rows:
            size = len(self._body.solver.eigenvalues if is_short(row) else self._body.space.mass)
            record = _blank_record(row) | {"verdict": FAILED, "failure": message}
            self._append(record, np.zeros(size, np.float32), Outcome(reasons=[message], usable=False))

    def finish(self) -> Reconstructions:
        """Returns all rows, with their times."""
        book_times(self._done.records, self._timings, self._setup_seconds)
        return self._done

    def _is_solved_alone(self, row: Row) -> bool:
        """Tells whether a row needs its own call of the solver: it may fail, is slow, or has its own δ.

        A scene that is not ideal has a reference of its own, too.
        """
        has_own_noise = row["noise_scale"] != "signal" and row["alpha"] in RULES_WITH_NOISE
        is_plain = not (self._functions or has_own_noise) and row["condition"] == IDEAL
        return not (is_plain and self._method_of(row).is_linear)

    def _append(self, record: dict[str, Any], values: Any, outcome: Outcome) -> None:
        self._done.records.append(record)
        self._done.values.append(values)
        self._done.outcomes.append(outcome)

    def _solve(self, batch: Sequence[Row], frames: Sequence[Frame]) -> list[Entry]:
        first, method = batch[0], self._method_of(batch[0])
        if not self._is_warm:
            self._warm_up(first, frames[0], method)
        cached, start = len(self._solver.cache), time.perf_counter()
        result = self._reconstruct(first, frames, self._functions.get(first["method"], first["method"]))
        seconds = (time.perf_counter() - start) / len(batch)
        outcomes = result.outcomes
        work_seconds = (time.perf_counter() - start) / len(batch)
        if method.function is not None:
            settings, fills_cache = [first[name] for name in DRAW], len(self._solver.cache) > cached
            self._timings.append(
                Timing(len(self._done.records), first["method"], settings, seconds, fills_cache)
            )

        images = result.images
        values = images.values if is_short(first) else images.coefficients.astype(np.float32)
        # A warning that is a reason to doubt some rows belongs to these alone.
        doubts = {reason for outcome in outcomes for reason in outcome.reasons}
        # An unusable row states its own reasons, since its number within a batch would mean nothing.
        numbered_warnings = set(unusable_frame_warnings(result.checks))
        shared_warnings = [line for line in result.warnings if line not in numbered_warnings]
        entries = []
        for place, outcome in enumerate(outcomes):
            warnings = [line for line in shared_warnings if line not in doubts or line in outcome.reasons]
            findings = {
                "misfit": result.misfit[place],
                "iterations": int(result.iterations[place]),
                "warnings": " ".join(warnings if outcome.usable else outcome.reasons),
                "verdict": UNCHECKED
                if outcome.verdict == RELIABLE and not self._objects
                else outcome.verdict,
                "searched": self._objects,
                "part": self._options_for(frames[place])["part"],
            }
            times = {"seconds": seconds, "work_seconds": work_seconds, "setup_seconds": None}
            entries.append((findings | times | self._alpha_of(first, result, place), values[place], outcome))
        return entries

    def _repeat(self, row: Row, frame: Frame, same_as: int) -> Entry:
        """Copies an earlier row. It states the α that the function would be offered: that of `one_step`."""
        offered = self._reconstruct(row, [frame], "one_step", objects=False)
        times = {"seconds": np.nan, "work_seconds": np.nan, "setup_seconds": None}
        findings = self._done.records[same_as] | times | self._alpha_of(row, offered, 0)
        return findings, self._done.values[same_as], self._done.outcomes[same_as]

    def _warm_up(self, row: Row, frame: Frame, method: Method) -> None:
        """Makes one linear image with its objects, so that what the solver prepares counts as set-up."""
        start = time.perf_counter()
        linear = "one_step" if method.shares_weighting else "direct"
        result = self._reconstruct({**row, "alpha": "auto"}, [frame], linear)
        self._setup_seconds += time.perf_counter() - start
        result.outcomes  # noqa: B018  the search has a set-up too, and `seconds` leaves out both
        self._is_warm = True

    def _reconstruct(self, row: Row, frames: Sequence[Frame], method: Any, objects: bool = True) -> Result:
        """Reconstructs these frames. Unlike the API, it gives a result even if none of them is usable."""
        if self._baseline is not None:
            return self._baseline(frames[0].values, frames[0].reference)
        rule = self._functions.get(row["alpha"], row["alpha"])
        settings = checked_settings(rule, frames[0].relative_noise, method, **self._options_for(frames[0]))
        settings = replace(
            settings, solver=self._solver, objects=objects and self._objects, search_follows=True
        )
        values = np.array([frame.values for frame in frames])
        try:
            series = self._body.series(values, frames[0].reference, settings)
        except InputError as error:
            if row["condition"] == IDEAL or isinstance(error, FunctionError):
                raise
            return refused(self._body, settings, str(error))  # the errors of a rig may spoil its reference
        return reconstruct(self._body, series, settings)

    def _options_for(self, frame: Frame) -> dict[str, Any]:
        return {"part": self._part, **frame.options}

    def _alpha_of(self, row: Row, result: Result, place: int) -> dict[str, Any]:
        rule = row["alpha"] if row["alpha"] in self._functions else result.origin["alpha_rule"]
        return {"alpha": result.alpha[place], "alpha_rule": rule}

    def _method_of(self, row: Row) -> Method:
        if self._baseline is not None:
            return Method(row["method"])
        return method_from(self._functions.get(row["method"], row["method"]))

    def _record_of(self, row: Row, frame: Frame) -> dict[str, Any]:
        """Returns a row's record before it is solved.

        Its `digest` is of all that the result depends on, but for the mesh, the code and other files.
        """
        record, frame_name = _blank_record(row), _digest_of_array(frame.values)
        sources = [self._context, record["row"], frame.relative_noise, frame_name]
        if frame.reference is not None:
            sources.append(_digest_of_array(frame.reference))
        return record | {"snr": frame.snr, "frame": frame_name, "digest": digest_of(sources)}

    @cached_property
    def _context(self) -> str:
        medium = self._body.medium
        currents = medium.currents and _digest_of_array(medium.currents.coefficients)
        return digest_of(
            [self._objects, self._part, self._python_file, stored_medium(medium), currents, self._rig]
        )

    @cached_property
    def _solver(self) -> Reconstructor:
        return Reconstructor(self._body)


def _blank_record(row: Row) -> dict[str, Any]:
    """Returns a row's settings, with nothing found yet."""
    record = {"row": row_name(row), **row, "alpha_setting": alpha_setting(row["alpha"])}
    record["alpha_rule"] = row["alpha"] if isinstance(row["alpha"], str) else "fixed"
    record |= dict.fromkeys(("alpha", "misfit", "seconds", "work_seconds", "iterations", "snr"), np.nan)
    return record | {"warnings": "", "verdict": "", "failure": "", "noise_seed": str(noise_seed(row))}


def _digest_of_array(values: Array) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()[:16]
