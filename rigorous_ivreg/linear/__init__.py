"""Affine maps of a box: the verified solvers and the zonotope."""
