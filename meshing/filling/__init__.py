"""Fill closed surfaces with good tetrahedra: sites, TetGen, the removal of slivers, and merging."""
