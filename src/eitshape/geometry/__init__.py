"""Domains, electrodes, phantoms and meshes."""
