"""Least squares with one effect for each level of a factor, without the columns of its indicators."""
