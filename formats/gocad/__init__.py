"""GOCAD ASCII objects."""
