"""The columns of a sweep's tables. docs/tables.md defines them."""

JOB = ["shape", "m", "protocol", "data", "h", "degree", "penalty", "length", "method", "domain"]
CASE = [*JOB, "noise", "noise_model", "alpha_setting"]
SCORES = ["l2_error", "dice", "centroid_distance", "hausdorff_distance", "misfit", "objects", "holes"]
SCORES += ["iterations"]
COLUMNS = {*CASE, *SCORES, "seed", "alpha", "alpha_rule", "row", "warnings", "seconds"}
