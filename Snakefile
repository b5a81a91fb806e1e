from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"
include: "workflow/rules/functions.smk"


report: "workflow/report/workflow.rst"


include: "workflow/rules/depends.smk"
include: "workflow/rules/mesh.smk"
include: "workflow/rules/forward.smk"
include: "workflow/rules/reconstruct.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/views.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/convergence.smk"
include: "workflow/rules/provenance.smk"


if "measurements" in CONFIG or "benchmark" in CONFIG:

    include: "lab/workflow/lab.smk"


include: "workflow/rules/page.smk"
include: "workflow/rules/regression.smk"


rule all:
    default_target: True
    input:
        all_targets,
        verified_run,


GRAPH.rerun_stale_jobs()
