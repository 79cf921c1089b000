"""`mesh_volume`: fill a sealed model with cells."""
