"""The set of all coefficient vectors: its support function, its projections, and proved membership."""
