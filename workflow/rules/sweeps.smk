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
SWEPT = usual_views.parameter_curves(PLAN)
TARGETS += [figure(f"along_{name}") for name in SWEPT]


if MAPPED:

    rule heat_maps:
        input:
            unpack(usual_figure_inputs),
        output:
            *sweep_files("heatmap_", MAPPED),
        log:
            f"{RUN}/logs/figures/heat_maps.log",
        benchmark:
            f"{RUN}/benchmarks/figures/heat_maps.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("heatmap_", usual_views.heat_map, MAPPED),
        script:
            "../../scripts/figures/views.py"


rule heat_map:
    """Any other score, on demand."""
    input:
        unpack(usual_figure_inputs),
    output:
        *sweep_files("heatmap_", ["{score}"]),
    log:
        f"{RUN}/logs/figures/heatmap_{{score}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/heatmap_{{score}}.tsv"
    wildcard_constraints:
        score=other_than("heatmap_", MAPPED),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("heatmap_", usual_views.heat_map),
    script:
        "../../scripts/figures/views.py"


if VARIED:

    rule error_curves:
        input:
            unpack(usual_figure_inputs),
        output:
            *sweep_files("error_against_", VARIED),
        log:
            f"{RUN}/logs/figures/error_curves.log",
        benchmark:
            f"{RUN}/benchmarks/figures/error_curves.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("error_against_", usual_views.error_curves, VARIED),
        script:
            "../../scripts/figures/views.py"


rule error_curve:
    """Any other axis, on demand."""
    input:
        unpack(usual_figure_inputs),
    output:
        *sweep_files("error_against_", ["{axis}"]),
    log:
        f"{RUN}/logs/figures/error_against_{{axis}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/error_against_{{axis}}.tsv"
    wildcard_constraints:
        axis=other_than("error_against_", VARIED, "(?:alpha|m|h|noise)"),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("error_against_", usual_views.error_curves),
    script:
        "../../scripts/figures/views.py"


if COMPARED:

    rule score_curves:
        input:
            unpack(usual_figure_inputs),
        output:
            *sweep_files("curves_", COMPARED),
        log:
            f"{RUN}/logs/figures/score_curves.log",
        benchmark:
            f"{RUN}/benchmarks/figures/score_curves.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("curves_", score_curves_of, COMPARED),
        script:
            "../../scripts/figures/views.py"


rule score_curve:
    """Any other score, on demand."""
    input:
        unpack(usual_figure_inputs),
    output:
        *sweep_files("curves_", ["{score}"]),
    log:
        f"{RUN}/logs/figures/curves_{{score}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/curves_{{score}}.tsv"
    wildcard_constraints:
        score=other_than("curves_", COMPARED),
    conda:
        ENVIRONMENT
    params:
        task=sweep_task("curves_", score_curves_of),
    script:
        "../../scripts/figures/views.py"


if SWEPT:

    rule parameter_curves:
        input:
            unpack(usual_figure_inputs),
        output:
            *sweep_files("along_", SWEPT),
        log:
            f"{RUN}/logs/figures/parameter_curves.log",
        benchmark:
            f"{RUN}/benchmarks/figures/parameter_curves.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("along_", SWEPT.get, SWEPT),
        script:
            "../../scripts/figures/views.py"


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
