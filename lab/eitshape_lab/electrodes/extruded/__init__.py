"""Tanks with a height, whose walls are upright."""
