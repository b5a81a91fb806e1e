"""Electrodes on a user's mesh in space, and their complete electrode model."""
