"""Spatial search."""
