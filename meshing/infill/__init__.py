"""New triangles that continue a surface from its rims, which filling holes and extending share."""
