"""Figures, as Matplotlib objects for the caller to save."""
