"""The columns of a sweep's tables. docs/tables.md defines them."""

from eitshape_workflow.axes import JOB, NOISE, USUAL

CASE = [*JOB, *NOISE, "alpha_setting"]
FIRST_SCORES = ["l2_error", "dice", "centroid_distance", "hausdorff_distance", "misfit", "objects", "holes"]
FIRST_SCORES += ["iterations"]
HALF_PEAK = ["dice_half_peak", "objects_half_peak", "holes_half_peak"]
DETECTION = ["detected", "false_objects", "right"]
SCORES = [*FIRST_SCORES, *HALF_PEAK, *DETECTION]
TIMES = ("seconds", "setup_seconds", "most_seconds")  # they differ by machine
OF_THE_DATA = ["true_objects", "snr"]  # whatever the method finds

# metrics.csv begins with the first, and goes on with the user's metrics and then the last.
_LEADING = ["shape", "noise", "m", "seed", "alpha_rule", "alpha", *FIRST_SCORES]
_SETTINGS = [name for name in [*JOB, *NOISE] if name not in _LEADING and name not in USUAL]
FIRST_COLUMNS = [*_LEADING, *_SETTINGS, "row", "warnings", "alpha_setting"]
LAST_COLUMNS = ["verdict", "failure", *HALF_PEAK, "split", "scene", "draw", "noise_seed"]
LAST_COLUMNS += [*USUAL, *OF_THE_DATA, *DETECTION, "in_grid"]
# No user's metric may have these names. One that is named like a later column of ours takes its place.
RESERVED = frozenset({*FIRST_COLUMNS, "seconds"})

# Prefixes that keep the config's metrics and parameters apart from our columns, in the table of one job.
USER_METRIC, PARAMETER = "metric:", "parameter:"
FAILED = "failed"  # the verdict of a row on which a user's function failed
