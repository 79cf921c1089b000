"""Convexification of a triangle mesh by guarded merges and swaps, with a record of the map."""
