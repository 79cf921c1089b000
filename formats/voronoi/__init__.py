"""Voronoi grids, for viewers and finite-volume codes."""
