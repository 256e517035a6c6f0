"""Formulas: from text to a tree, to terms, to the columns of a design (docs/formulas.md)."""
