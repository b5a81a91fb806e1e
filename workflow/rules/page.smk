PAGE_ROWS = f"{RUN}/page/rows.json"


rule page_of_rows:
    """Packs all rows with their images, while other jobs draw the figures."""
    input:
        unpack(stored_rows_inputs),
    output:
        PAGE_ROWS,
    log:
        f"{RUN}/logs/page_of_rows.log",
    benchmark:
        f"{RUN}/benchmarks/page_of_rows.tsv"
    priority: EARLY
    conda:
        ENVIRONMENT
    resources:
        mem_mb=stored_rows_memory,
        runtime=stored_rows_minutes,
    params:
        task=page_rows_task,
    script:
        "../../scripts/page_rows.py"


rule page_of_run:
    input:
        shown=shown_targets,
        rows=[PAGE_ROWS] if PLAN.jobs else [],
        warnings=page_warnings,
    output:
        PAGE,
    log:
        f"{RUN}/logs/page_of_run.log",
    benchmark:
        f"{RUN}/benchmarks/page_of_run.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(folder=placed(RUN), first=[*VIEWS["figures"], *VIEWS["tables"]]),
    script:
        "../../scripts/page.py"
