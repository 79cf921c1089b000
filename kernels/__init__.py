"""Numba kernels on plain arrays: float64 coordinates and int64 indices, C-contiguous."""
