"""The plan's jobs as Snakemake's rules give them, and how Snakemake is made to rerun the stale ones."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import InputFunctionException, WorkflowError
from snakemake.logging import logger

from eitshape_workflow.rules import is_ours
from eitshape_workflow.staleness.chain import (
    AFTER_STALE,
    NOT_MADE,
    Inspector,
    Step,
    steps_behind,
)
from eitshape_workflow.staleness.contents import digest_of


def graph_of(workflow: Any) -> "JobGraph":
    """Returns the one graph of a workflow, which reads our Snakefile again for each `use rule`."""
    if not hasattr(workflow, "eitshape_graph"):
        workflow.eitshape_graph = JobGraph(workflow)
    return workflow.eitshape_graph


class JobGraph:
    """Knows our jobs, and those of a study's own rules that have no wildcards."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._makers: dict[str, Step | None] = {}
        # These three go by the first output of a step.
        self._aligners: dict[str, Callable[[], None]] = {}
        self._prepared: set[str] = set()
        self._requested: set[str] = set()
        self._hooked: list[Any] = []
        self._reported = {NOT_MADE, AFTER_STALE}
        self._is_expanding = False

    def rerun_stale_jobs(self) -> None:
        """Hooks into each of our rules, so that Snakemake runs every job that is not proved fresh.

        An input function is the one hook that Snakemake calls for every job before it decides what to run.
        """
        for rule in self._workflow.rules:
            if is_ours(rule) and rule.output and not any(rule is other for other in self._hooked):
                self._hooked.append(rule)
                rule.set_input(self._hook_of(rule))

    def demand_verification(self, verified: str) -> None:
        """Takes back the file that says that a run is verified, if anything behind it is stale.

        Snakemake must then make it again. So if it fails to rerun a stale job, the run fails.
        """
        if self.is_running:
            step = self.maker_of(verified)
            if step is None or self._inspector.why_stale(step):
                Path(verified).unlink(missing_ok=True)

    @property
    def is_running(self) -> bool:
        """Whether Snakemake is planning jobs that it will run. A dry run, a touch and a report run none."""
        workflow = self._workflow
        runs_jobs = workflow.executor_plugin is not None and not workflow.dryrun and not workflow.touch
        return runs_jobs and self._is_planning

    def chain_of(self, targets: Iterable[str], folder: str) -> str:
        """Returns what a job needs to verify the targets of the run in a folder, as JSON."""
        steps = steps_behind(targets, self.maker_of)
        needed = {name for step in steps for name in step.outputs}
        on_demand = []
        for figure in Path(folder, "figures").rglob("*.png"):
            with suppress(InputFunctionException, WorkflowError):  # the plan no longer has such a figure
                if figure.as_posix() not in needed and (step := self.maker_of(figure.as_posix())):
                    on_demand.append(step)
        chain = {
            "steps": [vars(step) for step in steps],
            "on_demand": [vars(step) for step in on_demand],
            "requested": sorted(self._requested - needed),
            "latency_wait": self._workflow.execution_settings
            and self._workflow.execution_settings.latency_wait,
        }
        return json.dumps(chain)

    def maker_of(self, path: str) -> Step | None:
        if path not in self._makers:
            rule = next((rule for rule in self._rules if any(name.match(path) for name in rule.output)), None)
            step = None if rule is None else self._step_of(rule, rule.get_wildcards(path))
            self._makers.setdefault(path, step)
        return self._makers[path]

    @cached_property
    def _rules(self) -> list[Any]:
        """The study's own come first, since one of them may stand in for a rule of ours."""
        rules = [rule for rule in self._workflow.rules if is_ours(rule) or not rule.has_wildcards()]
        return sorted(rules, key=lambda rule: (is_ours(rule), rule.has_wildcards()))

    @cached_property
    def _inspector(self) -> Inspector:
        return Inspector(self.maker_of, not self._workflow.deployment_settings.deployment_method)

    @property
    def _is_planning(self) -> bool:
        """Whether the caller is Snakemake's main process, and neither this graph nor a cluster's job."""
        return self._workflow.is_main_process and not self._is_expanding

    def _hook_of(self, rule: Any) -> Callable[[Any], list[str]]:
        def prepare_job(wildcards: Any) -> list[str]:
            if self._is_planning:
                output = str(rule.output[0].apply_wildcards(wildcards))
                self._requested.add(output)
                self._prepare_chain(output)
            return []

        return prepare_job

    def _prepare_chain(self, output: str) -> None:
        """Has Snakemake run the stale steps that lead to a file, and leave the fresh ones."""
        unprepared = partial(self._maker_unless, self._prepared)
        for step in steps_behind([output], unprepared):
            self._prepared.add(step.outputs[0])
            if self._workflow.touch:
                self._inspector.excuse_changes(step)
            if cause := self._inspector.why_stale(step):
                self._force(step, cause)
            elif not step.is_users:
                self._aligners[step.outputs[0]]()

    def _maker_unless(self, excluded: set[str], path: str) -> Step | None:
        step = self.maker_of(path)
        return None if step is None or step.outputs[0] in excluded else step

    def _force(self, step: Step, cause: str) -> None:
        if not self._workflow.touch:
            self._workflow.dag.forcefiles.add(step.outputs[0])
        if cause not in self._reported:
            self._reported.add(cause)
            if self._workflow.touch:
                logger.warning(
                    f"--touch cannot keep some results, and the next run makes them again: {cause}."
                )
            else:
                logger.info(f"Some results are out of date: {cause}.")

    def _step_of(self, rule: Any, wildcards: Mapping[str, str]) -> Step:
        outputs = tuple(str(name.apply_wildcards(wildcards)) for name in rule.output)
        was_expanding, self._is_expanding = self._is_expanding, True
        try:
            inputs = [str(name) for name in rule.expand_input(wildcards)[0] if not name.is_ancient]
        finally:
            self._is_expanding = was_expanding
        script = _script_of(rule)
        if is_ours(rule):
            task = json.loads(rule.apply_input_function(rule.params.task, wildcards)[0])
            step = Step(digest_of(task), _once_each(inputs), outputs)
        else:
            inputs += [_within_study(script)] if Path(script).is_file() else []
            step = Step(_code_digest(rule), _once_each(inputs), outputs, is_users=True)
        benchmarks = [str(rule.benchmark.apply_wildcards(wildcards))] if rule.benchmark else []
        self._aligners[outputs[0]] = partial(_date_after, [*outputs, *benchmarks], [*inputs, script])
        self._makers |= dict.fromkeys(outputs, step)
        return step


def _date_after(products: Sequence[str], sources: Sequence[str]) -> None:
    """Dates what a fresh job wrote after its inputs and its script, which a copy or a reinstall may undo.

    Snakemake would otherwise run it again for these times alone.
    """
    with suppress(OSError):
        newest = max(_dated_file(name).stat().st_mtime_ns for name in sources)
        for file in map(_dated_file, products):
            if file.stat().st_mtime_ns < newest:
                os.utime(file)


def _dated_file(path: str) -> Path:
    """Returns the file by which Snakemake dates an input or an output."""
    stamp = Path(path, ".snakemake_timestamp")
    return stamp if stamp.is_file() else Path(path)


def _once_each(paths: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(paths))


def _script_of(rule: Any) -> str:
    """Returns the path of a rule's script or notebook. That of a rule without one is a folder."""
    name = str(rule.script or rule.notebook or "").replace("{params.study}", str(rule.params.get("study")))
    return str(Path(rule.snakefile).parent / name)


def _within_study(path: str) -> str:
    file = Path(path).absolute()
    return (file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file).as_posix()


def _code_digest(rule: Any) -> str:
    """Digests the command and the plain parameters of a study's own rule."""
    parameters = json.dumps(list(rule.params), default=lambda value: type(value).__name__, skipkeys=True)
    return digest_of([rule.shellcmd or rule.run_func_src, parameters])
