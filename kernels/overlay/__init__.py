"""The common refinement of two triangle meshes that face each other."""
