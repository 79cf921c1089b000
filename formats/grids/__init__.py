"""Regular grids of heights, read as triangulated horizons."""
