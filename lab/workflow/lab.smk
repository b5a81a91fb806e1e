MEASUREMENTS = PLAN.tasks["measurement"]
# The benchmark's sets, by the names of their shapes. On some the outlines are scored, and on others the verdicts.
SETS = {shape: preset["set"] for shape, preset in PLAN.presets.items()}
OUTLINED = [shape for shape, preset in PLAN.presets.items() if not preset["is_judged"]]
MEASURED = [shape for shape, name in SETS.items() if name == "measured"]
DRAWN = [shape for shape in SETS if shape not in OUTLINED + MEASURED]


wildcard_constraints:
    measurement="[^/]+",


include: "rules/common.smk"
include: "rules/measurements.smk"
include: "rules/benchmark.smk"


TARGETS += lab_targets()
