# The paper's own run has its reference at the top, and every other in a folder of its name.
REFERENCE = "results/reference" if config["run"] == "paper" else f"results/reference/{config['run']}"


localrules:
    accept,
    regression,


rule accept:
    """Stores the run's tables and figures as its reference."""
    input:
        TARGETS,
    log:
        f"{RUN}/logs/accept.log",
    conda:
        ENVIRONMENT
    params:
        run=lambda wildcards: RUN,
        reference=REFERENCE,
    script:
        "../../scripts/accept.py"


rule regression:
    """Fails if the run differs from its reference."""
    input:
        TARGETS,
    log:
        f"{RUN}/logs/regression.log",
    conda:
        ENVIRONMENT
    params:
        run=lambda wildcards: RUN,
        reference=REFERENCE,
    script:
        "../../scripts/regression.py"
