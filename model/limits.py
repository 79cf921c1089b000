"""The limits and choices that both the declarations of options and the steps hold to. Imports nothing heavy."""

MAX_COORDINATE = 1e15  # exact predicates multiply three, and must not overflow. Nothing on Earth comes close
MIN_SITES = 4  # a tetrahedron
MAX_SITES = 5_000_000  # about 16 GB
MAX_SEED = 2**63 - 1  # kernels hold a seed in 64 bits
MAX_REALISATIONS = 100_000  # their table is held in memory
MAX_DATUM = 1e5  # from sea level: beyond any mountain or sea floor, even in feet
MAX_SAMPLES = 100_000  # in one cell, for its mean: they are held in memory together
DENSITIES = ("curvature", "corners", "faults")  # those of a remesh that need no property
