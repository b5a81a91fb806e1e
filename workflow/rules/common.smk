import sys
from pathlib import Path

sys.path.insert(0, str(Path(workflow.basedir) / "workflow" / "lib"))

import resources as needs
from contest import benchmark_parts
from measurements import measurement_jobs
from names import packed
from plan import Plan
from settings import load_config
from sources import code_of, installed_versions

from eitshape.errors import InputError

SHARED = "results/shared"
ENVIRONMENT = str(Path(workflow.basedir) / "environment.yml")
SWEEP_FIGURES = ["heatmap_l2_error", "heatmap_dice", "error_against_alpha", "error_against_m"]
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
    measurement="[^/]+",
    row="r[0-9a-f]+",
    study="|".join(STUDIES),


def checked_run(workflow):
    try:
        given = workflow.config_settings
        checked = load_config(given.configfiles, given.config or {})
        measured = measurement_jobs(checked.get("measurements", []))
        return checked, Plan(checked), measured, benchmark_parts(checked.get("benchmark"))
    except InputError as error:
        print(f"Error in the config: {error}", file=sys.stderr)
        sys.exit(2)


def targets():
    tables, figures = [], list(PLAN.figures)
    if PLAN.jobs:
        tables += ["metrics", "summary", "timings"]
    if "grid" in config:
        figures += SWEEP_FIGURES
    if config.get("paper", {}).get("studies"):
        tables += [*STUDIES, "alpha_rules", "checks"]
        figures += [*STUDIES, "alpha_rules"]
    if PARTS:
        tables += ["scores", "benchmark"]
        figures += {f"gallery_{part['suite']}" for part in PARTS.values()}
    return [
        f"{RUN}/config.yaml",
        f"{RUN}/versions.txt",
        *(f"{RUN}/tables/{name}.csv" for name in tables),
        *(f"{RUN}/figures/{name}.png" for name in figures),
        *(f"{RUN}/measurements/{name}" for name in MEASUREMENTS),
    ]


def reported(path, caption, category, **labels):
    return report(
        path, str(Path(workflow.basedir) / f"workflow/report/{caption}.rst"), category, labels=labels
    )


def figure_files(name, caption, category):
    stem = f"{RUN}/figures/{name}"
    return [reported(f"{stem}.png", caption, category, item=name, format="figure"), f"{stem}.pdf"]


def table_files(name, caption, category):
    stem = f"{RUN}/tables/{name}"
    return [reported(f"{stem}.{kind}", caption, category, item=name, format=kind) for kind in ("csv", "html")]


def mesh_file(job):
    return f"{SHARED}/meshes/{PLAN.jobs[job]['mesh']}.npz"


def forward_file(job):
    return f"{SHARED}/forward/{PLAN.jobs[job]['forward']}.npz"


def job_inputs(wildcards):
    return {"mesh": mesh_file(wildcards.job), "forward": forward_file(wildcards.job)}


def entry_of(wildcards):
    """What the plan holds for the job with these wildcards."""
    [(kind, name)] = wildcards.items()
    stages = {"mesh": PLAN.meshes, "forward": PLAN.forwards, "job": PLAN.jobs}
    return (stages | {"measurement": MEASUREMENTS, "part": PARTS})[kind][name]


def task(wildcards):
    return packed(entry_of(wildcards))


def need(estimate, resource):
    """A job that is retried asks for more each time."""
    return lambda wildcards, attempt: attempt * estimate(entry_of(wildcards))[resource]


def panels(wildcards):
    if "row" in wildcards.keys():
        return [[(PLAN.job_of(wildcards.row), wildcards.row)]]
    return PLAN.figures[wildcards.example]


def panel_jobs(wildcards):
    return list(dict.fromkeys(job for line in panels(wildcards) for job, _ in line))


def panel_inputs(wildcards):
    jobs = panel_jobs(wildcards)
    return {
        "meshes": [mesh_file(job) for job in jobs],
        "forwards": [forward_file(job) for job in jobs],
        "reconstructions": [f"{RUN}/reconstructions/{job}.npz" for job in jobs],
    }


def panel_task(wildcards):
    return packed(
        {"lines": panels(wildcards), "jobs": {job: PLAN.jobs[job]["job"] for job in panel_jobs(wildcards)}}
    )


def panel_memory(wildcards):
    return sum(needs.for_job(PLAN.jobs[job])["mem_mb"] for job in panel_jobs(wildcards))


def fixed_task(value):
    """As a function, so that Snakemake does not look for wildcards in it."""
    return lambda wildcards: packed(value)


def study_code(wildcards):
    return code_of("study", f"analysis.studies.{wildcards.study}")


def alpha_rules_inputs(wildcards):
    forwards = [f"{SHARED}/forward/{name}.npz" for name in PLAN.seven_shapes.values()]
    return {"mesh": f"{SHARED}/meshes/{PLAN.paper_mesh}.npz", "forwards": forwards}


def measurement_folder():
    return report(
        directory(f"{RUN}/measurements/{{measurement}}"),
        str(Path(workflow.basedir) / "workflow/report/measurement.rst"),
        "Measurements",
        patterns=["{stem}/image.png"],
        labels={"item": "{measurement}"},
    )


def gallery_inputs(wildcards):
    stems = [f"{RUN}/scores/{name}" for name, part in PARTS.items() if part["suite"] == wildcards.suite]
    return {"tables": [f"{stem}.csv" for stem in stems], "labels": [f"{stem}.npz" for stem in stems]}
