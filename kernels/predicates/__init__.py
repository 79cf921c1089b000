"""Exact geometric predicates."""
