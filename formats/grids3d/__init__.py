"""Grids that fill a volume: corner-point grids (GRDECL, EGRID, ROFF) and regular ones (NetCDF, legacy VTK)."""
