"""Polygons, lines and points on a map: Irap, ZMAP+ and CPS-3 lines, shapefiles and GeoJSON."""
