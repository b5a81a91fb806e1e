from eitshape_lab.benchmark.tables import gallery_of


def lab_targets():
    tables, figures = [], []
    if OUTLINED:
        tables += ["scores", "benchmark"]
        figures += sorted({f"gallery_{suite_of(scene)}" for scene in benchmark_scenes(OUTLINED)})
    if MEASURED:
        tables += ["measured"]
    if DRAWN:
        tables += ["rigs", "verdicts"]
        if "refined" in CONFIG["benchmark"]["methods"]:
            figures += ["calibration"]
    if SETS and PLAN.jobs is not PLAN.benchmark_jobs:
        tables += ["benchmark_metrics"]
    return [
        *map(table, tables),
        *map(figure, figures),
        *(f"{RUN}/measurements/{name}" for name in MEASUREMENTS),
    ]


def measurement_folder():
    return report(
        directory(f"{RUN}/measurements/{{measurement}}"),
        caption_file("lab/measurement"),
        "Measurements",
        patterns=["{stem}/image.png"],
        labels={"item": "{measurement}"},
    )


def benchmark_jobs(shapes):
    return [name for name, task in PLAN.benchmark_jobs.items() if task["job"]["shape"] in shapes]


def benchmark_scores(shapes):
    return [f"{RUN}/metrics/{job}.csv" for job in benchmark_jobs(shapes)]


def benchmark_scenes(shapes):
    return [scene for shape in shapes for scene in PLAN.benchmark_scenes[shape]]


def suite_of(scene):
    return gallery_of(scene["set"], scene["parameters"])


def benchmark_task(shapes):
    return job_task(lambda wildcards: {"scenes": benchmark_scenes(shapes)})


def gallery_inputs(wildcards):
    jobs = benchmark_jobs(OUTLINED)
    stored = dict.fromkeys(path for job in jobs for path in job_files(job).values())
    return {"parts": benchmark_scores(OUTLINED), "stored": list(stored)}


@job_task
def gallery_task(wildcards):
    scenes = [scene for scene in benchmark_scenes(OUTLINED) if suite_of(scene) == wildcards.suite]
    return {"scenes": scenes, "jobs": list(map(stored_job, benchmark_jobs(OUTLINED)))}
