# The inputs, tasks and needs of single rules, in the order of the stages.


def depends_files(wildcards):
    with config_errors_reported():
        return map_local(paths_under_depends(CONFIG.get("depends", []), outputs_of_user_rules(workflow)))


def map_local(paths):
    """Keeps a module's prefix from the user's own paths."""
    return [local(path) for path in paths]


def depends_of(task):
    """Returns the digests of `depends` as a named input, if the task calls a function of the user's."""
    is_needed = "depends" in CONFIG and ("user" in task or "shape_file" in task)
    return {"depends": f"{RUN}/depends.json"} if is_needed else {}


def convergence_inputs(wildcards):
    return depends_of(planned_task(wildcards))


def reconstruct_inputs(wildcards):
    files = job_files(wildcards.job)
    GRAPH.keep_slow_rows(placed(files["reconstructions"]), placed(RUN))
    inputs = {"mesh": files["mesh"], "forward": files["forward"]}
    if JOBS[wildcards.job].get("stage") == "test":
        inputs["tuning"] = table("tuning")
    return inputs | depends_of(JOBS[wildcards.job])


def metrics_inputs(wildcards):
    return job_files(wildcards.job) | depends_of(PLAN.metrics_of(wildcards.job))


@job_task
def metrics_task(wildcards):
    return {"job": JOBS[wildcards.job]["job"]} | PLAN.metrics_of(wildcards.job)


def tuning_inputs(wildcards):
    group_tuning_apart(workflow, TUNING_JOBS)  # here, since Snakemake knows a profile's groups only by now
    return [f"{RUN}/metrics/{job}.csv" for job in TUNING_JOBS]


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


@job_task
def picture_task(wildcards):
    tasks = {}
    for name, lines in pictures_of(wildcards).items():
        jobs = {job: stored_job(job) for job in jobs_in(lines)}
        as_in_the_paper = name.startswith("example")
        tasks[name] = {
            "lines": lines,
            "jobs": jobs,
            "outlines": not as_in_the_paper,
            "brief": name == "gallery",
            "names": NAMES,
        }
    return tasks


def picture_need(resource):
    def amount(wildcards, attempt):
        return attempt * sum(
            PLAN.needs["job"][job][resource] for job in jobs_in(*pictures_of(wildcards).values())
        )

    return amount


def sweep_files(prefix, names):
    return [path for name in names for path in figure_files(prefix + name, "sweep_figures", "Sweep")]


def other_than(prefix, names, pattern="[^/.]+"):
    """A wildcard's pattern, without the figures that the plan or the config already calls for."""
    named = [name.removeprefix(prefix) for name in VIEWS["figures"] if name.startswith(prefix)]
    return "".join(f"(?!{re.escape(name)}[.])" for name in [*names, *named]) + pattern


def sweep_task(prefix, entry_for, names=(), more_entries=dict):
    """Makes the task that draws the figures of these names, or that of the job's wildcard.

    `entry_for` gives the view of a name, and `more_entries` any other entries of the task.
    """

    @job_task
    def task(wildcards):
        views = {name: entry_for(name) for name in names or wildcards}
        outputs = {name: [placed(figure(prefix + name, kind)) for kind in ("png", "pdf")] for name in views}
        return LOOK | {"views": views, "outputs": outputs} | more_entries()

    return task


def usual_figure_inputs(wildcards):
    """Lists the scored rows, and the summary, which released programs expect to come with these figures."""
    return {"parts": SCORED, "summary": table("summary")}


def score_curves_of(score):
    return usual_views.score_curves(score, CONFIG)


def config_table_files(name):
    return [reported(table(name), "sweep_tables", "Sweep", item=name, format="csv"), table(name, "tex")]


def stored_rows_inputs(wildcards):
    """Lists the scores of all rows, and what it takes to draw any of them."""
    files = dict.fromkeys(path for job in PLAN.jobs for path in job_files(job).values())
    return {"parts": SCORED, "stored": list(files)}


def stored_job(job):
    return {"task": {"job": JOBS[job]["job"]}} | {key: placed(path) for key, path in job_files(job).items()}


def stored_jobs():
    return {"jobs": list(map(stored_job, PLAN.jobs))}


def stored_rows_memory(wildcards, attempt):
    """Returns the MB of a job that holds the table of all rows, and opens one job's images at a time."""
    largest = max((needs["mem_mb"] for needs in PLAN.needs["job"].values()), default=0)
    return attempt * (largest + TABLE_MB + len(PLAN.rows) // ROWS_A_MB)


def stored_rows_minutes(wildcards, attempt):
    return attempt * (10 + len(PLAN.jobs) // JOBS_A_MINUTE)


@job_task
def page_rows_task(wildcards):
    return (
        LOOK
        | stored_jobs()
        | {"views": {kind: VIEWS[kind] for kind in ("tables", "numbers")}, "folder": placed(RUN)}
    )


def page_warnings(wildcards):
    return [warnings_of(rule) for rule, jobs in (("tuning", TUNING_JOBS), ("tables", PLAN.jobs)) if jobs]


def dataset_minutes(wildcards, attempt):
    return attempt * (5 + len(PLAN.rows.drop_duplicates(["member", "seed"])) // SCENES_A_MINUTE)


def dataset_inputs(wildcards):
    """Lists the files under `depends` that no rule makes, since a rule may train on the data set."""
    made = set(outputs_of_user_rules(workflow))
    return [path for path in depends_files(wildcards) if path not in made]


@job_task
def dataset_of_plan(wildcards):
    with config_errors_reported():
        return dataset_task(PLAN)


def tables_of_study(study):
    return [study, *MORE_TABLES.get(study, [])]


def figures_of_study(study):
    return [study, *MORE_FIGURES.get(study, [])]


def study_files(study):
    """Returns the outputs of a study, under the names by which `write_study` finds them."""
    files = {
        f"table_{name}": table_files(name, f"studies/{study}", "Studies") for name in tables_of_study(study)
    }
    for name in figures_of_study(study):
        files[f"figure_{name}"] = figure_files(name, f"studies/{study}", "Studies")
    return files


def study_need(resource):
    return lambda wildcards, attempt: attempt * STUDY_NEEDS[resource]


def seven_shapes_inputs(wildcards):
    forwards = [f"{SHARED}/forward/{name}.npz" for name in PLAN.seven_shapes["forwards"]]
    return {"mesh": f"{SHARED}/meshes/{PLAN.seven_shapes['mesh']}.npz", "forwards": forwards}


def shown_rows():
    return [row for lines in figures.example_pictures(PLAN).values() for line in lines for _, row in line]


def verified_run(wildcards):
    GRAPH.demand_verification(placed(VERIFIED))
    return VERIFIED


def whole_verified_run(wildcards):
    refuse_partial_run(workflow)
    return verified_run(wildcards)


def chain_of_targets(wildcards, input):
    """Returns all steps of the run. Snakemake does not rerun for a parameter that follows from `input`."""
    return GRAPH.chain_of([path for path in input if path != placed(VERIFIED)], placed(RUN))


def run_of_targets(wildcards, input):
    """Returns where the run and its reference lie, and how the run is accepted."""
    places = {"folder": RUN, "reference": REFERENCE, "differences": "results/differences"}
    return {key: placed(path) for key, path in places.items()} | {"accept_command": ACCEPT_COMMAND}


def workflow_of_targets(wildcards, input):
    """Returns what a bundle needs to know of the Snakefile that runs this workflow."""
    own = GRAPH.users_workflow([path for path in input if path != placed(VERIFIED)])
    return own | {"snakefile": str(workflow.main_snakefile), "target": REGRESSION_RULE}


def planned_scene_digests(wildcards, input):
    return PLAN.scene_digests()


def forget_differences(wildcards):
    """Removes the page of an earlier comparison, which would mislead if a job failed before this one."""
    if GRAPH.is_running:
        remove_page(placed("results/differences"), CONFIG["run"])
    return []
