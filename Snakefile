from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"


PLAN = checked_run(workflow)
config = PLAN["config"]
JOBS = PLAN["tasks"]["job"]
CONVERGING = PLAN["tasks"]["converging"]
MEASUREMENTS = PLAN["tasks"]["measurement"]
PARTS = PLAN["tasks"]["part"]
RIGS = PLAN["tasks"]["rigs"]
RUN = f"results/{config['run']}"


report: "workflow/report/workflow.rst"


include: "workflow/rules/mesh.smk"
include: "workflow/rules/forward.smk"
include: "workflow/rules/reconstruct.smk"
include: "workflow/rules/metrics.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/convergence.smk"
include: "workflow/rules/measurements.smk"
include: "workflow/rules/benchmark.smk"
include: "workflow/rules/provenance.smk"


rule all:
    default_target: True
    input:
        targets(),
