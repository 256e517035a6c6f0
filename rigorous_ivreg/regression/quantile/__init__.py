"""Bounds on every quantile regression (proofs/quantiles.md)."""
