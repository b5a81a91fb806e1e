"""The plan's jobs as Snakemake's rules give them, and how Snakemake is made to rerun the stale ones."""

import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import InputFunctionException, WorkflowError
from snakemake.logging import logger

from eitshape_workflow.planning.names import without_part
from eitshape_workflow.rules import is_ours
from eitshape_workflow.staleness.chain import (
    AFTER_STALE,
    NOT_MADE,
    Inspector,
    Step,
    steps_behind,
)
from eitshape_workflow.staleness.contents import ABSENT, digest_of, stamp_of, tree_digest
from eitshape_workflow.staleness.kept_rows import drop_kept_rows, set_aside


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
        # These four go by the first output of a step.
        self._states: dict[str, dict[str, Any]] = {}
        self._date_outputs: dict[str, Callable[[], None]] = {}
        self._prepared: set[str] = set()
        self._requested: set[str] = set()
        self._set_aside: set[tuple[str, str]] = set()  # each run and first job whose rows are kept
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

    def keep_slow_rows(self, output: str, run: str) -> None:
        """Sets aside the slow rows of a job that is about to run again, unless the user forces any job."""
        if not self.is_running:
            return
        settings = self._workflow.dag_settings
        if settings.forceall or settings.forcerun or settings.forcetargets:
            drop_kept_rows(run)
            return
        step, solver = self.maker_of(output), (run, without_part(Path(output).stem))
        if solver not in self._set_aside and step is not None and self._inspector.why_stale(step):
            self._set_aside.add(solver)
            set_aside(output)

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
            "users_at_start": {step.outputs[0]: self._state_of(step) for step in steps if step.is_users},
            "on_demand": [vars(step) for step in on_demand],
            "requested": sorted(self._requested - needed),
            "latency_wait": self._workflow.execution_settings
            and self._workflow.execution_settings.latency_wait,
        }
        return json.dumps(chain)

    def maker_of(self, path: str) -> Step | None:
        """Returns the step that makes a file. A source has none, nor has a user's rule with wildcards."""
        if path not in self._makers:
            rules = self._rules_for(path)
            first = [rule for rule in rules if not any(other > rule for other in rules)]  # by `ruleorder`
            rule = next((rule for rule in first if is_ours(rule) or not rule.has_wildcards()), None)
            self._makers[path] = None if rule is None else self._step_of(rule, rule.get_wildcards(path))
        return self._makers[path]

    def users_workflow(self, targets: Iterable[str]) -> dict[str, list[str]]:
        """Lists what the chain of these targets does not know of a study's own workflow.

        That is its `code`, its `configs`, the `outputs` of all rules without wildcards, and what its rules
        with wildcards have `read` and `made` for these targets.
        """
        workflow = self._workflow
        found: dict[str, list[str]] = {"read": [], "made": []}
        waiting = [name for step in steps_behind(targets, self.maker_of) for name in step.inputs]
        while waiting:
            path = waiting.pop()
            if path in found["made"] or self.maker_of(path) is not None:
                continue
            for rule in self._rules_for(path):
                inputs = list(map(str, rule.expand_input(rule.get_wildcards(path))[0]))
                if all(map(os.path.exists, inputs)):  # or else Snakemake has taken the file as it found it
                    found["made"].append(path)
                    found["read"] += inputs
                    waiting += inputs
        files = [file.get_path_or_uri(secret_free=True) for file in workflow.included]
        scripts = [_script_of(rule) for rule in workflow.rules if not is_ours(rule)]
        outputs = [str(name) for rule in workflow.rules if not rule.has_wildcards() for name in rule.output]
        return found | {
            "code": [*files, *scripts],
            "outputs": outputs,
            "configs": list(map(str, workflow.configfiles)),
        }

    def _state_of(self, step: Step) -> dict[str, Any]:
        """Returns how a user's step stood before any job ran: its first output, and what no rule makes."""
        if step.outputs[0] not in self._states:
            sources = [name for name in step.inputs if not self._rules_for(name)]
            digests = {name: tree_digest(name) for name in sources}
            self._states[step.outputs[0]] = {"stamp": stamp_of(step.outputs[0]), "sources": digests}
        return self._states[step.outputs[0]]

    def _rules_for(self, path: str) -> list[Any]:
        return [rule for rule in self._workflow.rules if any(name.match(path) for name in rule.output)]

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
            if step.is_users and not self._workflow.touch:
                self._refuse_missing_sources(step)
            if cause := self._inspector.why_stale(step):
                self._force(step, cause)
            elif not step.is_users:
                self._date_outputs[step.outputs[0]]()

    def _refuse_missing_sources(self, step: Step) -> None:
        """Stops if a user's rule must run and cannot. Snakemake would go on with what it made before."""
        missing = [name for name, digest in self._state_of(step)["sources"].items() if digest == ABSENT]
        must_run = self._inspector.why_stale(step) or not Path(step.outputs[0]).exists()
        if missing and must_run:
            sys.exit(f"error: {step.outputs[0]} must be made from {missing[0]}, which is missing")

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
            files = rule.expand_input(wildcards)[0]
        finally:
            self._is_expanding = was_expanding
        inputs = [str(name) for name in files if not name.is_ancient and not name.is_storage]
        script = _script_of(rule)
        if is_ours(rule):
            task = json.loads(rule.apply_input_function(rule.params.task, wildcards)[0])
            step = Step(digest_of(task), _once_each(inputs), outputs)
        else:
            inputs += [_within_study(script)] if Path(script).is_file() else []
            is_shown = any({"tables", "figures"} & set(Path(name).parts[1:-1]) for name in outputs)
            step = Step(
                _code_digest(rule, files),
                _once_each(inputs),
                outputs,
                is_users=True,
                makes_tables_or_figures=is_shown,
            )
        benchmarks = [str(rule.benchmark.apply_wildcards(wildcards))] if rule.benchmark else []
        self._date_outputs[outputs[0]] = partial(_date_after, [*outputs, *benchmarks], [*inputs, script])
        self._makers |= dict.fromkeys(outputs, step)
        if step.is_users:
            self._state_of(step)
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


def _code_digest(rule: Any, files: Any) -> str:
    """Digests the command, the names of the files and the parameters of a study's own rule."""
    names = [[(name, str(paths)) for name, paths in each.items()] for each in (files, rule.output)]
    values = []
    for value in rule.params:
        is_of_wildcards = callable(value) and len(inspect.signature(value).parameters) == 1
        values.append(rule.apply_input_function(value, {})[0] if is_of_wildcards else value)
    parameters = json.dumps([list(rule.params.keys()), values], default=_plain_value, skipkeys=True)
    return digest_of([rule.shellcmd or rule.run_func_src, names, parameters])


def _plain_value(value: Any) -> Any:
    """Returns what stands in JSON for any other value, and is the same in every process."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value)).replace(str(Path.cwd()), ".")
