"""Cut triangles along the curves where they meet."""
