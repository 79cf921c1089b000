"""Values on cells, nodes and faults, from a user's table. docs/properties.md gives its forms."""
