"""The restricted Voronoi diagram, its optimisation and its dual."""
