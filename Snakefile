from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"


PLAN = checked_run(workflow)
config = PLAN["config"]
JOBS = PLAN["tasks"]["job"]
CONVERGING = PLAN["tasks"]["converging"]
PICTURES = PLAN["figures"] | PLAN["gallery"]
COMPARING = "accuracy_against_time" in PLAN["score_figures"]
RUN = f"results/{config['run']}"
TARGETS = study_targets()


report: "workflow/report/workflow.rst"


include: "workflow/rules/mesh.smk"
include: "workflow/rules/forward.smk"
include: "workflow/rules/reconstruct.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/convergence.smk"
include: "workflow/rules/provenance.smk"


if "measurements" in config or "benchmark" in config:

    include: "lab/workflow/lab.smk"


include: "workflow/rules/regression.smk"


rule all:
    default_target: True
    input:
        TARGETS,
