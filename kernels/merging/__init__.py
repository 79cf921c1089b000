"""Edits of tetrahedra that may move and merge their walls, within a distance of where those were."""
