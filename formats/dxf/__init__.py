"""AutoCAD DXF. A layer is a surface."""
