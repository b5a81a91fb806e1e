"""Errors, scores, the a priori estimates and rate fits."""
