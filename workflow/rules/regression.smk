# The paper's own run has its reference at the top, and every other in a folder of its name.
REFERENCE = "results/reference" if CONFIG["run"] == "paper" else f"results/reference/{CONFIG['run']}"
COMPARISON = fixed_task(
    folder=RUN, reference=REFERENCE, config=CONFIG, accept_command=accept_command(workflow)
)


rule accept:
    """Stores the run's tables and figures as its reference."""
    input:
        all_targets,
    log:
        f"{RUN}/logs/accept.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=COMPARISON,
    script:
        "../../scripts/accept.py"


rule regression:
    """Fails if the run differs from its reference."""
    input:
        all_targets,
    log:
        f"{RUN}/logs/regression.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=COMPARISON,
    script:
        "../../scripts/regression.py"
