# The inputs, tasks and needs of single rules, in the order of the stages.


def reconstruct_inputs(wildcards):
    files = job_files(wildcards.job)
    inputs = {"mesh": files["mesh"], "forward": files["forward"]}
    if PLAN.jobs[wildcards.job].get("stage") == "test":
        inputs["tuning"] = table("tuning")
    return inputs


def metrics_inputs(wildcards):
    return job_files(wildcards.job)


def metrics_task(wildcards):
    return packed({"job": PLAN.jobs[wildcards.job]["job"]} | PLAN.metrics)


def sweep_table_files(name):
    return table_files(name, name, "Sweep", latex=name in ("summary", "comparison", "paired"))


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


def sweep_files(prefix, names):
    return [path for name in names for path in figure_files(prefix + name, "sweep_figures", "Sweep")]


def other_than(names, pattern="[^/.]+"):
    """A wildcard's pattern, without the figures that the plan already calls for."""
    return "".join(f"(?!{name}[.])" for name in names) + pattern


def sweep_task(prefix, names=()):
    """For the figures of these names, or for that of the job's wildcard."""

    def task(wildcards):
        outputs = {name: [figure(prefix + name), figure(prefix + name, "pdf")] for name in names or wildcards}
        return packed(LOOK | {"outputs": outputs})

    return task


def dataset_minutes(wildcards, attempt):
    return attempt * (5 + len(PLAN.rows.drop_duplicates(["shape", "seed"])) // SCENES_A_MINUTE)


def dataset_of_plan(wildcards):
    return packed(dataset_task(PLAN))


def study_need(resource):
    return lambda wildcards, attempt: attempt * STUDY_NEEDS[resource]


def seven_shapes_inputs(wildcards):
    forwards = [f"{SHARED}/forward/{name}.npz" for name in PLAN.seven_shapes["forwards"]]
    return {"mesh": f"{SHARED}/meshes/{PLAN.seven_shapes['mesh']}.npz", "forwards": forwards}


def shown_rows():
    return [row for lines in figures.example_pictures(PLAN).values() for line in lines for _, row in line]
