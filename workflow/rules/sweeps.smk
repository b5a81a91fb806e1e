MAPPED, VARIED, COMPARED = (
    figures.mapped_scores(PLAN),
    figures.varied_axes(PLAN),
    figures.compared_scores(PLAN),
)
TARGETS += [figure(f"heatmap_{score}") for score in MAPPED]
TARGETS += [figure(f"error_against_{axis}") for axis in VARIED]
TARGETS += [figure(f"curves_{score}") for score in COMPARED]
if figures.has_several_methods(PLAN):
    TARGETS.append(figure("accuracy_against_time"))
SWEPT = figures.swept_parameters(PLAN)
if SWEPT:
    TARGETS.append(figure("parameters"))


if MAPPED:

    rule heat_maps:
        input:
            table("summary"),
        output:
            *sweep_files("heatmap_", MAPPED),
        log:
            f"{RUN}/logs/figures/heat_maps.log",
        benchmark:
            f"{RUN}/benchmarks/figures/heat_maps.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("heatmap_", MAPPED),
        script:
            "../../scripts/figures/heat_maps.py"


rule heat_map:
    """Any other score, on demand."""
    input:
        table("summary"),
    output:
        *sweep_files("heatmap_", ["{score}"]),
    log:
        f"{RUN}/logs/figures/heatmap_{{score}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/heatmap_{{score}}.tsv"
    wildcard_constraints:
        score=other_than(MAPPED),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("heatmap_"),
    script:
        "../../scripts/figures/heat_maps.py"


if VARIED:

    rule error_curves:
        input:
            table("summary"),
        output:
            *sweep_files("error_against_", VARIED),
        log:
            f"{RUN}/logs/figures/error_curves.log",
        benchmark:
            f"{RUN}/benchmarks/figures/error_curves.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("error_against_", VARIED),
        script:
            "../../scripts/figures/errors.py"


rule error_curve:
    """Any other axis, on demand."""
    input:
        table("summary"),
    output:
        *sweep_files("error_against_", ["{axis}"]),
    log:
        f"{RUN}/logs/figures/error_against_{{axis}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/error_against_{{axis}}.tsv"
    wildcard_constraints:
        axis=other_than(VARIED, "(?:alpha|m|h|noise)"),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("error_against_"),
    script:
        "../../scripts/figures/errors.py"


if COMPARED:

    rule score_curves:
        input:
            table("summary"),
        output:
            *sweep_files("curves_", COMPARED),
        log:
            f"{RUN}/logs/figures/score_curves.log",
        benchmark:
            f"{RUN}/benchmarks/figures/score_curves.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("curves_", COMPARED),
        script:
            "../../scripts/figures/scores.py"


rule score_curve:
    """Any other score, on demand."""
    input:
        table("summary"),
    output:
        *sweep_files("curves_", ["{score}"]),
    log:
        f"{RUN}/logs/figures/curves_{{score}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/curves_{{score}}.tsv"
    wildcard_constraints:
        score=other_than(COMPARED),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("curves_"),
    script:
        "../../scripts/figures/scores.py"


rule parameter_curves:
    input:
        table("summary"),
    output:
        *figure_files("parameters", "sweep_figures", "Sweep"),
    log:
        f"{RUN}/logs/figures/parameters.log",
    benchmark:
        f"{RUN}/benchmarks/figures/parameters.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**LOOK, swept=SWEPT, score=figures.detection_score(PLAN)),
    script:
        "../../scripts/figures/parameters.py"


rule time_figure:
    input:
        table("comparison"),
    output:
        *figure_files("accuracy_against_time", "comparison", "Sweep"),
    log:
        f"{RUN}/logs/figures/accuracy_against_time.log",
    benchmark:
        f"{RUN}/benchmarks/figures/accuracy_against_time.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**LOOK),
    script:
        "../../scripts/figures/times.py"
