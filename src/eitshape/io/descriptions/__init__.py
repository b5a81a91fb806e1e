"""Setups and phantoms from YAML."""
