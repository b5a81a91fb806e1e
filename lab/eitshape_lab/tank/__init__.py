"""A tank with electrodes as a problem for the solver of eitshape."""
