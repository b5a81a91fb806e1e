def lab_targets():
    tables, figures = [], []
    if PARTS:
        tables += ["scores", "benchmark"]
        figures += sorted({f"gallery_{part['suite']}" for part in PARTS.values()})
    if "measured" in PLAN.tasks["rigs"]:
        tables += ["measured"]
    if RIGS:
        tables += ["rigs", "verdicts"]
        if "refined" in CONFIG["benchmark"]["methods"]:
            figures += ["calibration"]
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


def gallery_inputs(wildcards):
    stems = [f"{RUN}/scores/{name}" for name, part in PARTS.items() if part["suite"] == wildcards.suite]
    return {"tables": [f"{stem}.csv" for stem in stems], "labels": [f"{stem}.npz" for stem in stems]}
