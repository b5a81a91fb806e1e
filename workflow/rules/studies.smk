STUDIES = ["discretisation", "projection", "regularisation", "spectrum", "total", "linearisation"]
STUDIES += ["forward_order"]
STUDY_NEEDS = {"mem_mb": 1500, "runtime": 5}
if CONFIG.get("paper", {}).get("studies"):
    TARGETS += map(table, [*STUDIES, "alpha_rules", "checks"])
    TARGETS += map(figure, [*STUDIES, "alpha_rules"])


def study_need(resource):
    return lambda wildcards, attempt: attempt * STUDY_NEEDS[resource]


def alpha_rules_inputs(wildcards):
    forwards = [f"{SHARED}/forward/{name}.npz" for name in PLAN.seven_shapes["forwards"]]
    return {"mesh": f"{SHARED}/meshes/{PLAN.seven_shapes['mesh']}.npz", "forwards": forwards}


def shown_rows():
    return [row for lines in figures.example_pictures(PLAN).values() for line in lines for _, row in line]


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
        script:
            "../../scripts/estimates/{params.study}.py"


rule alpha_rules:
    input:
        unpack(alpha_rules_inputs),
    output:
        tables=table_files("alpha_rules", "studies/alpha_rules", "Studies"),
        figures=figure_files("alpha_rules", "studies/alpha_rules", "Studies"),
    log:
        f"{RUN}/logs/studies/alpha_rules.log",
    benchmark:
        f"{RUN}/benchmarks/studies/alpha_rules.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=study_need("mem_mb"),
        runtime=study_need("runtime"),
    params:
        task=fixed_task(m=CONFIG.get("paper", {}).get("m"), **PLAN.seven_shapes),
    script:
        "../../scripts/estimates/alpha_rules.py"


rule checks:
    input:
        **{name: table(name) for name in [*STUDIES, "alpha_rules", "metrics"]},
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
