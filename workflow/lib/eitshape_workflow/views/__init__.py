"""Views of a sweep: the mean of a score along some of its axes, as a figure, a table or a number."""
