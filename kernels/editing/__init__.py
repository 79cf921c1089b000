"""Sliding the borders of a mesh over another, and cutting them in again."""
