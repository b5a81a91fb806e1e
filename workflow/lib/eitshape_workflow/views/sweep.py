"""The rows of a run, as levels on its axes and as scores."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from eitshape.common.errors import unknown
from eitshape.io.results.exports import read_table
from eitshape_workflow.calls import family_of, parameter_names
from eitshape_workflow.columns import CASE, USER_METRIC
from eitshape_workflow.rows import RECORDED
from eitshape_workflow.scales import Scale, scales_in
from eitshape_workflow.tuning import is_of_tuned_run
from eitshape_workflow.views.levels import (
    REPEATS,
    as_axis,
    axes_of,
    level_of,
    method_parameters,
    number_of,
)
from eitshape_workflow.views.steps import in_steps


@dataclass(frozen=True, eq=False)
class Sweep:
    """The rows of a run, in three tables with one index.

    `records` is what the jobs wrote, with the number of each row's job as `job_place`.
    """

    records: pd.DataFrame
    axes: pd.DataFrame
    scores: pd.DataFrame
    scales: Mapping[str, Scale]
    of_methods: Collection[str]  # the axes that are parameters of methods

    @classmethod
    def read(cls, parts: Sequence[str], task: Mapping[str, Any]) -> "Sweep":
        """Reads the scored rows of these jobs. The task has the run's `grid`, `comparison` and `metrics`."""
        tables = [read_table(path).assign(job_place=place) for place, path in enumerate(parts)]
        return cls.of(pd.concat(tables, ignore_index=True), task)

    @classmethod
    def of(cls, records: pd.DataFrame, task: Mapping[str, Any]) -> "Sweep":
        grid, scales = task.get("grid") or {}, scales_in(task)
        axes = axes_of(records, grid, is_of_tuned_run(task))
        if "verdict" in records:
            axes["verdict"] = as_axis(records.verdict)
        sources = {name: USER_METRIC + name if USER_METRIC + name in records else name for name in scales}
        scores = records.reindex(columns=list(sources.values())).set_axis(list(sources), axis="columns")
        scores = scores.astype(float)
        others = {*CASE, *REPEATS, "alpha", "verdict", *parameter_names(grid.get("shapes", []))}
        return cls(records, axes, scores, scales, method_parameters(grid).keys() - others)

    def __len__(self) -> int:
        return len(self.records)

    def only(self, is_kept: Any) -> "Sweep":
        return replace(
            self, records=self.records[is_kept], axes=self.axes[is_kept], scores=self.scores[is_kept]
        )

    @property
    def is_counted(self) -> pd.Series:
        """Tells which rows a view may show: not those for tuning, nor the paper's examples beside a grid."""
        return (self.records.split != "tune") & (self.records.in_grid | ~self.records.in_grid.any())

    @property
    def is_recorded(self) -> pd.Series:
        """Tells which rows are of scenes that bring their own data."""
        return self.records.condition.isin(RECORDED)

    @property
    def trials(self) -> pd.Series:
        """Names what is independent in each row: its seed, or the objects of a scene with its own data."""
        seeds, is_recorded = self.records.seed.astype(str), self.is_recorded
        return seeds.mask(is_recorded, self.records.scene) if is_recorded.any() else seeds

    def where(self, conditions: Mapping[str, Any]) -> "Sweep":
        """Returns the rows that count, and meet all conditions of a view's `where`."""
        is_kept = self.is_counted
        for name, wanted in conditions.items():
            if isinstance(wanted, Mapping):
                is_kept &= self.numbers(name).between(wanted.get("min", -np.inf), wanted.get("max", np.inf))
            elif name in self.axes:
                is_kept &= self.axes[name].isin(wanted)
            else:
                is_kept &= self.score(name).map(level_of).isin(wanted)
        return self.only(is_kept)

    def score(self, name: str) -> pd.Series:
        if name not in self.scores:
            raise unknown("score", name, self.scores)
        return self.scores[name]

    def numbers(self, name: str) -> pd.Series:
        """Returns a score, or the levels of an axis as numbers. A level that is a text is empty."""
        if name not in self.axes:
            return self.score(name)
        levels = self.axes[name].cat
        numbers = np.array([*map(number_of, levels.categories), None], float)
        return pd.Series(numbers[levels.codes], self.axes.index)

    def levels(self, names: Sequence[str]) -> pd.DataFrame:
        """Returns the levels on these axes. A score among them is rounded to steps."""
        table = pd.DataFrame(index=self.axes.index)
        for name in names:
            table[name] = self.axes[name] if name in self.axes else as_axis(in_steps(self.score(name)))
        if "method" in names and not set(names).isdisjoint(self.of_methods):
            # Or else a curve along a method's parameter would fall apart into its points.
            table["method"] = as_axis(table.method.astype(str).map(family_of))
        return table
