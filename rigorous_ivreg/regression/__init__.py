"""The regression models, a folder each."""
