"""A formula's arguments, from cells to triangles, vectors and settings."""
