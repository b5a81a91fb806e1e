"""The figures of a study, as Matplotlib objects for a job to save."""
