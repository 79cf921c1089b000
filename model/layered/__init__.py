"""Cells in columns: their geometry, their connections and their polyhedra."""
