"""The bundle of a run: an archive from which a referee can redo it, and check its results."""
