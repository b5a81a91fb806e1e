MEASUREMENTS = PLAN.tasks["measurement"]
PARTS = PLAN.tasks["part"]
RIGS = [name for name in PLAN.tasks["rigs"] if name != "measured"]


wildcard_constraints:
    measurement="[^/]+",
    rigs="(rigs|kinds)-[0-9]+|measured",


include: "rules/common.smk"
include: "rules/measurements.smk"
include: "rules/benchmark.smk"


TARGETS += lab_targets()
