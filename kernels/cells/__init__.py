"""Tetrahedra, pyramids and wedges: their faces and shape, sites in a volume, and sliver removal."""
