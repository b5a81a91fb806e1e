"""Electrodes, their patterns, and the complete electrode model."""
