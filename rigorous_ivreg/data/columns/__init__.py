"""One column at a time: as raw cells, and as exact numbers."""
