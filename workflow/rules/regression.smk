# The paper's own run has its reference at the top, and every other in a folder of its name.
REFERENCE = "results/reference" if CONFIG["run"] == "paper" else f"results/reference/{CONFIG['run']}"
VERIFIED = f"{RUN}/verified.txt"
ACCEPT_COMMAND = accept_command(workflow)
REGRESSION_RULE = workflow.modifier.modify_rulename("regression")


rule verify_run:
    """Fails if any result is stale or any row failed, once everything else is made."""
    input:
        all_targets,
    output:
        VERIFIED,
    log:
        f"{RUN}/logs/verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config=CONFIG),
        run=run_of_targets,
        chain=chain_of_targets,
        scene_digests=planned_scene_digests,
    script:
        "../../scripts/verify.py"


rule accept:
    """Stores the run's tables and figures as its reference."""
    input:
        all_targets,
        whole_verified_run,
    log:
        f"{RUN}/logs/accept.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config=CONFIG),
        run=run_of_targets,
        chain=chain_of_targets,
    script:
        "../../scripts/accept.py"


rule regression:
    """Fails if the run differs from its reference."""
    input:
        all_targets,
        whole_verified_run,
        forget_differences,
    log:
        f"{RUN}/logs/regression.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config=CONFIG),
        run=run_of_targets,
        chain=chain_of_targets,
    script:
        "../../scripts/regression.py"


if not study_has_rule(workflow, "bundle"):

    rule bundle:
        """Packs the run for a referee. It writes no record, and so packs anew whenever it is asked."""
        input:
            all_targets,
            whole_verified_run,
        output:
            f"{RUN}/bundle.zip",
        log:
            f"{RUN}/logs/bundle.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            task=fixed_task(config=CONFIG),
            run=run_of_targets,
            chain=chain_of_targets,
            workflow=workflow_of_targets,
        script:
            "../../scripts/bundle.py"
