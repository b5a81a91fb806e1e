"""Serves the study folders of earlier releases, which hold copies of the rules. Nothing else may use it."""
