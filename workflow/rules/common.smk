import json
import re
import sys
from pathlib import Path

from eitshape import InputError
from eitshape.stages import environment_file, fingerprint, job_of_row, plan_run

SHARED = "results/shared"
ENVIRONMENT = environment_file(workflow.basedir)
STUDY_MB, STUDY_MINUTES = 1500, 5
STUDIES = [
    "discretisation",
    "projection",
    "regularisation",
    "spectrum",
    "total",
    "linearisation",
    "forward_order",
]


wildcard_constraints:
    mesh="[^/]+",
    forward="[^/]+",
    job="[^/]+",
    converging="[^/]+",
    row="r[0-9a-f]+",


def checked_run(workflow):
    try:
        given = workflow.config_settings
        # Snakemake has made numbers of names such as 1.10 and 2024_01_05.
        typed = dict(text.split("=", 1) for text in getattr(given, "config_args", None) or [])
        changed = not isinstance((given.config or {}).get("run", ""), str)
        names = {"run": typed["run"]} if changed and "run" in typed else {}
        return plan_run(workflow.basedir, given.configfiles, {**(given.config or {}), **names})
    except InputError as error:
        print(f"Error in the config: {error}", file=sys.stderr)
        sys.exit(2)


def study_targets():
    tables, figures = [], [*PICTURES, *PLAN["sweep_figures"], *PLAN["score_figures"]]
    if JOBS:
        tables += ["metrics", "summary", "timings"] + ["comparison"] * COMPARING
    if CONVERGING:
        tables += ["convergence"]
        figures += ["convergence"]
    if config.get("paper", {}).get("studies"):
        tables += [*STUDIES, "alpha_rules", "checks"]
        figures += [*STUDIES, "alpha_rules"]
    return [
        f"{RUN}/config.yaml",
        f"{RUN}/versions.txt",
        *(f"{RUN}/tables/{name}.csv" for name in tables),
        *(f"{RUN}/figures/{name}.png" for name in figures),
    ]


def reported(path, caption, category, **labels):
    return report(path, caption_file(caption), category, labels=labels)


def caption_file(name):
    """A name that begins with lab/ is one of the lab's."""
    folder = "lab/workflow" if name.startswith("lab/") else "workflow"
    return str(Path(workflow.basedir) / folder / "report" / f"{name.removeprefix('lab/')}.rst")


def figure_files(name, caption, category):
    stem = f"{RUN}/figures/{name}"
    return [reported(f"{stem}.png", caption, category, item=name, format="figure"), f"{stem}.pdf"]


def table_files(name, caption, category):
    stem = f"{RUN}/tables/{name}"
    return [reported(f"{stem}.{kind}", caption, category, item=name, format=kind) for kind in ("csv", "html")]


def latex_file(name):
    return f"{RUN}/tables/{name}.tex"


def example_caption(name):
    return "examples/" + ("slices" if name.startswith("slices_") else name)


def mesh_file(job):
    return f"{SHARED}/meshes/{JOBS[job]['mesh']}.npz"


def forward_file(job):
    return f"{SHARED}/forward/{JOBS[job]['forward']}.npz"


def job_inputs(wildcards):
    return {"mesh": mesh_file(wildcards.job), "forward": forward_file(wildcards.job)}


def packed(value):
    """JSON without markup, because Snakemake's report shows the parameters of each job."""
    return re.sub(r"[<>&']", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(value))


def planned(section, wildcards):
    """A job's one wildcard says what kind of job it is, and which."""
    [(kind, name)] = wildcards.items()
    return PLAN[section][kind][name]


def task(wildcards):
    return packed(planned("tasks", wildcards))


def need(resource):
    """A job that is retried asks for more each time."""
    return lambda wildcards, attempt: attempt * planned("needs", wildcards)[resource]


def fixed_need(amount):
    return lambda wildcards, attempt: attempt * amount


def pictured(wildcards):
    """The panels of each figure of a job: one row on demand, or all that the plan names."""
    if "row" in wildcards.keys():
        return {wildcards.row: [[(job_of_row(PLAN, wildcards.row), wildcards.row)]]}
    return PICTURES


def panel_jobs(*figures):
    return list(dict.fromkeys(job for lines in figures for line in lines for job, _ in line))


def job_files(job):
    reconstructions = f"{RUN}/reconstructions/{job}.npz"
    return {"mesh": mesh_file(job), "forward": forward_file(job), "reconstructions": reconstructions}


def panel_inputs(wildcards):
    return [path for job in panel_jobs(*pictured(wildcards).values()) for path in job_files(job).values()]


def panel_task(wildcards):
    tasks = {}
    for name, lines in pictured(wildcards).items():
        jobs = {job: {"task": JOBS[job]} | job_files(job) for job in panel_jobs(lines)}
        as_in_the_paper = name.startswith("example")
        tasks[name] = {"lines": lines, "jobs": jobs, "outlines": not as_in_the_paper}
    return packed(tasks)


def panel_need(resource):
    def amount(wildcards, attempt):
        jobs = panel_jobs(*pictured(wildcards).values())
        return attempt * sum(PLAN["needs"]["job"][job][resource] for job in jobs)

    return amount


def fixed_task(value):
    """As a function, so that Snakemake does not look for wildcards in it."""
    return lambda wildcards: packed(value)


def alpha_rules_inputs(wildcards):
    names = PLAN["seven_shapes"]
    forwards = [f"{SHARED}/forward/{name}.npz" for name in names["forwards"]]
    return {"mesh": f"{SHARED}/meshes/{names['mesh']}.npz", "forwards": forwards}
