"""What the rule files ask of Snakemake: the config, the tasks of jobs, and which jobs are stale."""

import json
import os
import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from eitshape_workflow import ROOT
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.staleness.records import Inspector


def config_of(workflow: Any, own: Mapping[str, Any]) -> dict[str, Any]:
    """The checked config. `own` is the Snakefile's, which in a module may be more than the command's."""
    given = workflow.config_settings
    overrides = dict(given.config or {})
    # Snakemake has made numbers of names such as 1.10 and 2024_01_05.
    typed = dict(text.split("=", 1) for text in getattr(given, "config_args", None) or [])
    if "run" in typed and not isinstance(overrides.get("run"), str):
        overrides["run"] = typed["run"]
    default: Path | Mapping[str, Any] | None = None
    if own and own != given.overwrite_config:
        default = {"run": Path(workflow.configfiles[0]).stem if workflow.configfiles else "study", **own}
    elif (in_study := Path(workflow.basedir, "config/paper.yaml")).is_file():
        default = in_study
    return load_config(ROOT, [Path(name) for name in given.configfiles], overrides, default)


def packed(task: Any) -> str:
    """JSON without markup, because Snakemake's report shows the parameters of each job."""
    return re.sub(r"[<>&']", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(task))


def accept_command(workflow: Any) -> str:
    """The command that accepts the run which this one compares."""
    given, start = workflow.config_settings, workflow.workdir_init
    words = ["snakemake", "accept", "--cores", "all"]
    if Path(workflow.main_snakefile).absolute() != Path(start, "Snakefile"):
        words += ["--snakefile", os.path.relpath(workflow.main_snakefile, start)]
    if workflow.overwrite_workdir:
        words += ["--directory", str(Path.cwd())]
    if given.configfiles:
        words += ["--configfile", *(os.path.relpath(name, start) for name in given.configfiles)]
    if arguments := getattr(given, "config_args", None):
        words += ["--config", *arguments]
    return shlex.join(words)


def outputs_of_user_rules(workflow: Any, run: str) -> Iterator[str]:
    """The files that a study's own rules put into the run's tables/ and figures/."""
    for rule in workflow.rules:
        if not _is_ours(rule) and not rule.has_wildcards():
            yield from (
                str(path) for path in rule.output if path.startswith((f"{run}/tables/", f"{run}/figures/"))
            )


def rerun_stale_jobs(workflow: Any) -> None:
    """Makes Snakemake run each job of ours whose record does not match its task and the files as they are.

    An input function is the one hook that Snakemake calls for every job before it decides what to run.
    """
    inspector = Inspector(jobs_share_environment=not workflow.deployment_settings.deployment_method)
    causes: set[str] = set()

    def check_of(rule: Any) -> Callable[[Any], list[str]]:
        def force_if_stale(wildcards: Any) -> list[str]:
            outputs = [str(path.apply_wildcards(wildcards)) for path in rule.output]
            task = json.loads(rule.params["task"](wildcards)) if rule.params.get("task") else None
            if cause := inspector.why_stale(task, outputs):
                workflow.dag.forcefiles.add(outputs[0])
                if cause not in causes:
                    causes.add(cause)
                    logger.info(f"Some results are out of date: {cause}.")
            return []

        return force_if_stale

    for rule in workflow.rules:
        if _is_ours(rule) and rule.output:
            rule.set_input(check_of(rule))


def _is_ours(rule: Any) -> bool:
    return any(
        Path(rule.snakefile).resolve().is_relative_to(ROOT.resolve() / part) for part in ("workflow", "lab")
    )
