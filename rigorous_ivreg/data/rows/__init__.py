"""Checked rows, and the sources that a solver can pass over."""
