"""Outlines and triangulations in the plane."""
