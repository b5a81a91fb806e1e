import gc
import re

# Snakemake's objects live until it exits, and scanning them for garbage takes a fifth of its start-up time.
gc.freeze()

from eitshape_workflow import ROOT
from eitshape_workflow.calls import calls_of
from eitshape_workflow.depends import paths_under_depends
from eitshape_workflow.job_graph import graph_of
from eitshape_workflow.planning import figures, usual_views
from eitshape_workflow.planning.dataset import dataset_task
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.planning.views import views_of
from eitshape_workflow.regression.run import remove_page
from eitshape_workflow.rules import (
    accept_command,
    config_errors_reported,
    config_of,
    group_tuning_apart,
    job_task,
    outputs_of_user_rules,
    path_placer,
    refuse_partial_run,
    refuse_taken_names,
    study_has_rule,
)
from eitshape_workflow.study_folder import environment_file
from eitshape_workflow.versions import own_version

with config_errors_reported():
    CONFIG = config_of(workflow, config)
    PLAN = Plan(CONFIG)
    VIEWS = views_of(PLAN)

RUN = f"results/{CONFIG['run']}"
PAGE = f"{RUN}/index.html"
SHARED = "results/shared"
JOBS = PLAN.tasks["job"]  # those of the run's own tables, and those of its benchmark
ENVIRONMENT = environment_file(workflow.basedir)
NAMES = CONFIG.get("names", {})
LOOK = {"grid": CONFIG.get("grid"), "names": NAMES, "comparison": PLAN.comparison, "metrics": PLAN.metrics}
TARGETS = []  # each rule file adds what the config asks of it
NAMED_FILES = {}  # the outputs whose names the config has chosen, each with its key there
# The priority of reconstructions and of the jobs that prepare them, so that the short jobs come last.
EARLY = 1
GRAPH = graph_of(workflow)
placed = path_placer(workflow)  # for paths in tasks, which a module's prefix does not reach


wildcard_constraints:
    mesh="[^/]+",
    forward="[^/]+",
    job="[^/]+",
    converging="[^/]+",
    row="r[0-9a-f]+",


def all_targets(wildcards):
    return [*shown_targets(wildcards), PAGE]


def shown_targets(wildcards):
    """Lists all that the run makes for its page to show, with what the study's own rules add."""
    with config_errors_reported():
        refuse_taken_names(workflow, {placed(path): key for path, key in NAMED_FILES.items()})
    folders = (placed(f"{RUN}/tables/"), placed(f"{RUN}/figures/"))
    return [*TARGETS, *(local(path) for path in outputs_of_user_rules(workflow) if path.startswith(folders))]


def planned_task(wildcards):
    """Returns the plan's task. A job's one wildcard says what kind of job it is, and which."""
    [(kind, name)] = wildcards.items()
    return PLAN.tasks[kind][name]


task = job_task(planned_task)


def fixed_task(**values):
    return job_task(lambda wildcards: values)


def need(resource):
    """A job that is retried asks for more each time."""

    def amount(wildcards, attempt):
        [(kind, name)] = wildcards.items()
        return attempt * PLAN.needs[kind][name][resource]

    return amount


def job_files(job):
    return {
        "mesh": f"{SHARED}/meshes/{JOBS[job]['mesh']}.npz",
        "forward": f"{SHARED}/forward/{JOBS[job]['forward']}.npz",
        "reconstructions": f"{RUN}/reconstructions/{job}.npz",
    }


def table(name, suffix="csv"):
    return f"{RUN}/tables/{name}.{suffix}"


def figure(name, suffix="png"):
    return f"{RUN}/figures/{name}.{suffix}"


def warnings_of(rule):
    return f"{RUN}/page/warnings_of_{rule}.txt"


def caption_file(name):
    """A name that begins with lab/ is one of the lab's."""
    folder = "lab/workflow" if name.startswith("lab/") else "workflow"
    return str(ROOT / folder / "report" / f"{name.removeprefix('lab/')}.rst")


def reported(path, caption, category, **labels):
    return report(path, caption_file(caption), category, labels=labels)


def figure_files(name, caption, category):
    return [reported(figure(name), caption, category, item=name, format="figure"), figure(name, "pdf")]


def table_files(name, caption, category, latex=False):
    files = [
        reported(table(name, kind), caption, category, item=name, format=kind) for kind in ("csv", "html")
    ]
    return [*files, table(name, "tex")] if latex else files
