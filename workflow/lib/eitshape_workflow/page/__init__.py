"""The page of a run: one file with its rows, their images, its figures and its tables."""
