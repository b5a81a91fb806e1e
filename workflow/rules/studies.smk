rule studies:
    """One job for all, since most take less time than it takes to start one."""
    output:
        **{name: table_files(name, f"studies/{name}", "Studies") for name in STUDIES},
    log:
        f"{RUN}/logs/studies/estimates.log",
    benchmark:
        f"{RUN}/benchmarks/studies/estimates.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=fixed_need(STUDY_MB),
        runtime=fixed_need(STUDY_MINUTES),
    params:
        code=fingerprint("run_study"),
    script:
        "../../scripts/studies.py"


rule alpha_rules:
    input:
        unpack(alpha_rules_inputs),
    output:
        *table_files("alpha_rules", "studies/alpha_rules", "Studies"),
    log:
        f"{RUN}/logs/studies/alpha_rules.log",
    benchmark:
        f"{RUN}/benchmarks/studies/alpha_rules.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=fixed_need(STUDY_MB),
        runtime=fixed_need(STUDY_MINUTES),
    params:
        task=fixed_task(config.get("paper")),
        code=fingerprint("compare_alpha_rules"),
    script:
        "../../scripts/alpha_rules.py"


rule study_figures:
    input:
        **{name: f"{RUN}/tables/{name}.csv" for name in [*STUDIES, "alpha_rules"]},
    output:
        **{name: figure_files(name, f"studies/{name}", "Studies") for name in [*STUDIES, "alpha_rules"]},
    log:
        f"{RUN}/logs/figures/studies.log",
    benchmark:
        f"{RUN}/benchmarks/figures/studies.tsv"
    conda:
        ENVIRONMENT
    params:
        code=fingerprint("draw_study"),
    script:
        "../../scripts/study_figures.py"


rule checks:
    input:
        **{name: f"{RUN}/tables/{name}.csv" for name in [*STUDIES, "alpha_rules", "metrics"]},
    output:
        *table_files("checks", "checks", "Verdicts"),
    log:
        f"{RUN}/logs/checks.log",
    benchmark:
        f"{RUN}/benchmarks/checks.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task([row for lines in PLAN["figures"].values() for line in lines for _, row in line]),
        code=fingerprint("check_claims"),
    script:
        "../../scripts/checks.py"
