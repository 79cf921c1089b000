"""Functions and surfaces through scattered points."""
