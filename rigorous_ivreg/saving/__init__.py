"""The format of saved fits: writing and loading, side by side (docs/saved-fits.md)."""
