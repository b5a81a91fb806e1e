STUDIES = ["discretisation", "projection", "regularisation", "spectrum", "total", "linearisation"]
STUDIES += ["forward_order", "stability", "source_condition"]
ON_SEVEN_SHAPES = ["alpha_rules", "whole_estimate"]
STUDY_NEEDS = {"mem_mb": 1500, "runtime": 5}
if CONFIG.get("paper", {}).get("studies"):
    TARGETS += map(table, [*STUDIES, *ON_SEVEN_SHAPES, "checks"])
    TARGETS += map(figure, [*STUDIES, *ON_SEVEN_SHAPES])
    TARGETS.append(f"{RUN}/replication.html")


for study in STUDIES:

    rule:
        name:
            study
        output:
            tables=table_files(study, f"studies/{study}", "Studies"),
            figures=figure_files(study, f"studies/{study}", "Studies"),
        log:
            f"{RUN}/logs/studies/{study}.log",
        benchmark:
            f"{RUN}/benchmarks/studies/{study}.tsv"
        conda:
            ENVIRONMENT
        resources:
            mem_mb=study_need("mem_mb"),
            runtime=study_need("runtime"),
        params:
            study=study,  # the script's path is read only when the job runs, long after this loop
            task=fixed_task(),
        script:
            "../../scripts/estimates/{params.study}.py"


for study in ON_SEVEN_SHAPES:

    rule:
        name:
            study
        input:
            unpack(seven_shapes_inputs),
        output:
            tables=table_files(study, f"studies/{study}", "Studies"),
            figures=figure_files(study, f"studies/{study}", "Studies"),
        log:
            f"{RUN}/logs/studies/{study}.log",
        benchmark:
            f"{RUN}/benchmarks/studies/{study}.tsv"
        conda:
            ENVIRONMENT
        resources:
            mem_mb=study_need("mem_mb"),
            runtime=study_need("runtime"),
        params:
            study=study,
            task=fixed_task(m=CONFIG.get("paper", {}).get("m"), **PLAN.seven_shapes),
        script:
            "../../scripts/estimates/{params.study}.py"


rule checks:
    input:
        **{name: table(name) for name in [*STUDIES, *ON_SEVEN_SHAPES, "metrics"]},
    output:
        *table_files("checks", "checks", "Verdicts"),
    log:
        f"{RUN}/logs/checks.log",
    benchmark:
        f"{RUN}/benchmarks/checks.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(shown_rows=shown_rows()),
    script:
        "../../scripts/estimates/checks.py"


rule replication:
    """The report for a referee."""
    input:
        tables=[table(name) for name in ["checks", *STUDIES, *ON_SEVEN_SHAPES]],
        figures=[figure(name) for name in [*STUDIES, *ON_SEVEN_SHAPES, *figures.example_pictures(PLAN)]],
        versions=f"{RUN}/versions.txt",
    output:
        f"{RUN}/replication.html",
    log:
        f"{RUN}/logs/replication.log",
    benchmark:
        f"{RUN}/benchmarks/replication.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**CONFIG.get("paper", {})),
    script:
        "../../scripts/replication.py"
