"""PLY, the polygon file format of scanners and photogrammetry."""
