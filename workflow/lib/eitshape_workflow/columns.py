"""The columns of a sweep's tables. docs/tables.md defines them."""

JOB = ["shape", "m", "protocol", "data", "h", "degree", "penalty", "length", "method", "domain"]
CASE = [*JOB, "noise", "noise_model", "alpha_setting"]
SCORES = ["l2_error", "dice", "centroid_distance", "hausdorff_distance", "misfit", "objects", "holes"]
SCORES += ["iterations"]
HALF_PEAK = ["dice_half_peak", "objects_half_peak", "holes_half_peak"]
# No user's metric may have these names. One that is named like a later column of ours takes its place.
RESERVED = frozenset({*CASE, *SCORES, "seed", "alpha", "alpha_rule", "row", "warnings", "seconds"})
SCORES += HALF_PEAK
USER_METRIC = "metric:"  # before the name of such a column, in the table of one job
FAILED = "failed"  # the verdict of a row on which a user's function failed
