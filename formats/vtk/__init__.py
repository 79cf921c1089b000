"""VTK XML files: .vtu and .vtp."""
