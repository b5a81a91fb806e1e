STUDIES = ["discretisation", "projection", "regularisation", "spectrum", "total", "linearisation"]
STUDIES += ["forward_order", "stability", "source_condition"]
ON_SEVEN_SHAPES = ["alpha_rules", "whole_estimate"]
# A study has a table and a figure of its own name, and some have more.
MORE_TABLES = {"true_kappa": ["existence"], "choices": ["choice_cases"]}
MORE_FIGURES = {"true_kappa": ["loop_profile"], "choices": ["loops"]}
LONG_STUDIES = ["choices", "enclosure"]  # they start first, so that the run does not end on one core
STUDY_NEEDS = {"mem_mb": 1500, "runtime": 5}
STUDY_RULES = {study: study for study in STUDIES}
# These came after users could have rules and files of the same names, so only the paper's run has them.
if "paper" in CONFIG:
    for study in [*LONG_STUDIES, "lower_bound", "counterexample", "true_kappa", "new_scenes"]:
        STUDY_RULES[study] = f"paper_{study}"
STUDY_TABLES = [name for study in [*STUDY_RULES, *ON_SEVEN_SHAPES] for name in tables_of_study(study)]
STUDY_FIGURES = [name for study in [*STUDY_RULES, *ON_SEVEN_SHAPES] for name in figures_of_study(study)]
if CONFIG.get("paper", {}).get("studies"):
    TARGETS += map(table, [*STUDY_TABLES, "checks", "claims"])
    TARGETS += map(figure, STUDY_FIGURES)
    TARGETS.append(f"{RUN}/replication.html")


for study, rule_name in STUDY_RULES.items():

    rule:
        name:
            rule_name
        output:
            **study_files(study),
        log:
            f"{RUN}/logs/studies/{study}.log",
        benchmark:
            f"{RUN}/benchmarks/studies/{study}.tsv"
        priority: EARLY if study in LONG_STUDIES else 0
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
            **study_files(study),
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
        **{name: table(name) for name in [*STUDY_TABLES, "metrics"]},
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


if "paper" in CONFIG:

    rule paper_claims:
        input:
            **{name: table(name) for name in [*STUDY_TABLES, "checks"]},
        output:
            *table_files("claims", "claims", "Verdicts"),
        log:
            f"{RUN}/logs/claims.log",
        benchmark:
            f"{RUN}/benchmarks/claims.tsv"
        conda:
            ENVIRONMENT
        params:
            task=fixed_task(),
        script:
            "../../scripts/estimates/claims.py"


rule replication:
    """The report for a referee."""
    input:
        tables=[table(name) for name in ["checks", "claims", *STUDY_TABLES]],
        figures=[figure(name) for name in [*STUDY_FIGURES, *figures.example_pictures(PLAN)]],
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
