"""Derivatives in interval arithmetic, and the range enclosures that are built on them."""
