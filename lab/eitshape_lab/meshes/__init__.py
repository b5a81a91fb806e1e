"""Meshes as people bring them: their files, their faults, and the bodies that they describe."""
