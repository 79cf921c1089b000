"""Grids of polyhedra, for viewers."""
