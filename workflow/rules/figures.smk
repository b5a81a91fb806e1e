PICTURES = figures.example_pictures(PLAN) | figures.slice_pictures(PLAN) | figures.gallery_pictures(PLAN)
TARGETS += map(figure, PICTURES)


def picture_files(name):
    return figure_files(name, "examples/" + ("slices" if name.startswith("slices_") else name), "Examples")


def pictures_of(wildcards):
    """The lines of panels of each figure of a job: one row on demand, or all that the plan names."""
    if "row" in wildcards.keys():
        return {wildcards.row: [[(PLAN.job_of_row(wildcards.row), wildcards.row)]]}
    return PICTURES


def jobs_in(*pictures):
    return list(dict.fromkeys(job for lines in pictures for line in lines for job, _ in line))


def picture_inputs(wildcards):
    return [path for job in jobs_in(*pictures_of(wildcards).values()) for path in job_files(job).values()]


def picture_task(wildcards):
    tasks = {}
    for name, lines in pictures_of(wildcards).items():
        jobs = {job: {"task": {"job": PLAN.jobs[job]["job"]}} | job_files(job) for job in jobs_in(lines)}
        as_in_the_paper = name.startswith("example")
        tasks[name] = {
            "lines": lines,
            "jobs": jobs,
            "outlines": not as_in_the_paper,
            "brief": name == "gallery",
            "names": NAMES,
        }
    return packed(tasks)


def picture_need(resource):
    def amount(wildcards, attempt):
        return attempt * sum(
            PLAN.needs["job"][job][resource] for job in jobs_in(*pictures_of(wildcards).values())
        )

    return amount


rule example_figures:
    input:
        picture_inputs,
    output:
        **{name: picture_files(name) for name in PICTURES},
    log:
        f"{RUN}/logs/figures/examples.log",
    benchmark:
        f"{RUN}/benchmarks/figures/examples.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=picture_need("mem_mb"),
        runtime=picture_need("runtime"),
    params:
        task=picture_task,
    script:
        "../../scripts/figures/rows.py"


rule row_figure:
    """Any one row of metrics.csv, on demand."""
    input:
        picture_inputs,
    output:
        figure("rows/{row}"),
    log:
        f"{RUN}/logs/figures/{{row}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/{{row}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=picture_need("mem_mb"),
        runtime=picture_need("runtime"),
    params:
        task=picture_task,
    script:
        "../../scripts/figures/rows.py"
