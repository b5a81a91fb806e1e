"""Domains, phantoms, meshes and pixel grids."""
