"""What the rule files ask of Snakemake: the config, the tasks of jobs, and their groups on a cluster."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape_workflow import ROOT
from eitshape_workflow.planning.config import load_config


@contextmanager
def config_errors_reported() -> Iterator[None]:
    """Ends Snakemake with one line, and no traceback, if the block finds a mistake in the config."""
    try:
        yield
    except InputError as error:
        print(f"Error in the config: {error}", file=sys.stderr)
        sys.exit(2)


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
    """Returns JSON without markup, because Snakemake's report shows the parameters of each job."""
    return re.sub(r"[<>&']", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(task))


def job_task(values_for: Callable[[Any], Any]) -> Callable[[Any], str]:
    """Makes the parameter `task` from a function of the wildcards. It is what marks a rule as ours."""

    def task(wildcards: Any) -> str:
        return packed(values_for(wildcards))

    task.is_job_task = True  # type: ignore[attr-defined]
    return task


def is_ours(rule: Any) -> bool:
    return hasattr(rule.params.get("task"), "is_job_task")


def path_placer(workflow: Any) -> Callable[[str], str]:
    """Returns the function that tells where a path of the rules lies, after a module's `prefix`."""
    modifier = workflow.modifier.path_modifier
    return lambda path: str(modifier.replace_prefix(path))


def accept_command(workflow: Any) -> str:
    """Returns the command that accepts the run which this one compares."""
    given, start = workflow.config_settings, workflow.workdir_init
    words = ["snakemake", workflow.modifier.modify_rulename("accept"), "--cores", "all"]
    if Path(workflow.main_snakefile).absolute() != Path(start, "Snakefile"):
        words += ["--snakefile", os.path.relpath(workflow.main_snakefile, start)]
    if workflow.overwrite_workdir:
        words += ["--directory", str(Path.cwd())]
    if given.configfiles:
        words += ["--configfile", *(os.path.relpath(name, start) for name in given.configfiles)]
    if arguments := getattr(given, "config_args", None):
        words += ["--config", *arguments]
    return shlex.join(words)


def refuse_partial_run(workflow: Any) -> None:
    """Stops a rule that needs the whole run, under an option by which Snakemake may skip it and succeed."""
    settings = workflow.dag_settings
    if settings.omit_from or settings.until:
        sys.exit("error: accept, regression and bundle need the whole run; leave out --omit-from and --until")


def outputs_of_user_rules(workflow: Any) -> list[str]:
    """Lists what a study's own rules make, but for those with wildcards."""
    rules = [rule for rule in workflow.rules if not is_ours(rule) and not rule.has_wildcards()]
    return [str(path) for rule in rules for path in rule.output]


def refuse_taken_names(workflow: Any, named_files: Mapping[str, str]) -> None:
    """Refuses a figure or table of the config that another rule makes too, in whatever letter case."""
    rules = [rule for rule in workflow.rules if is_ours(rule) or not rule.has_wildcards()]
    for path, key in named_files.items():
        makers = [
            rule.name
            for rule in rules
            if any(name.match(path) or str(name).casefold() == path.casefold() for name in rule.output)
        ]
        if len(makers) > 1:
            raise InputError(f"{key}: the rules {' and '.join(makers)} would both make {path}; rename it")


def study_has_rule(workflow: Any, name: str) -> bool:
    """Tells whether a study's Snakefile, or a file that it includes, will define a rule of this name.

    Snakemake reads our module first, and would then refuse a rule that was the study's before it was ours.
    """
    snakefile = Path(workflow.main_snakefile)
    if not snakefile.is_file() or snakefile.samefile(ROOT / "Snakefile"):
        return False
    text = snakefile.read_text(encoding="utf-8", errors="replace")
    included = (snakefile.parent / file for file in re.findall(r"""include:\s*["'](.+?)["']""", text))
    texts = [text, *(file.read_text("utf-8", errors="replace") for file in included if file.is_file())]
    return any(re.search(rf"(?m)^rule {name}:", each) for each in texts)


def group_tuning_apart(workflow: Any, tuning_jobs: Collection[str]) -> None:
    """Gives the jobs that tune a group of their own, where a cluster's profile groups their rules.

    The jobs that test wait for the table of all that tune, so no group may hold both.
    """
    settings = workflow.group_settings
    groups, sizes = dict(settings.overwrite_groups), dict(settings.group_components)
    for rule in workflow.rules:
        if tuning_jobs and is_ours(rule) and "job" in rule.wildcard_names and rule.name in groups:
            group = groups.pop(rule.name)
            sizes[f"{group}_tuning"] = sizes.get(group, 1)
            rule.group = _group_by_stage(group, set(tuning_jobs))
    settings.overwrite_groups, settings.group_components = groups, sizes


def _group_by_stage(group: str, tuning_jobs: Collection[str]) -> Callable[[Any], str]:
    return lambda wildcards: f"{group}_tuning" if wildcards.job in tuning_jobs else group
