"""Compares a run with its stored reference, and stores a new one."""
