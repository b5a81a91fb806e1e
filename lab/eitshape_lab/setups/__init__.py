"""Setups from YAML, presets and EIDORS models."""
