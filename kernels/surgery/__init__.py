"""Guarded local edits of a non-manifold triangle mesh."""
