"""Connectivity of triangle meshes: edges, fans, chains and components."""
