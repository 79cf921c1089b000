"""VTK files: .vtu and .vtp, which are XML, and the legacy .vtk."""
