MEASUREMENTS = PLAN["tasks"]["measurement"]
PARTS = PLAN["tasks"]["part"]
RIGS = PLAN["tasks"]["rigs"]


wildcard_constraints:
    measurement="[^/]+",
    rigs="rigs-[0-9]+",


include: "rules/common.smk"
include: "rules/measurements.smk"
include: "rules/benchmark.smk"


TARGETS += lab_targets()
