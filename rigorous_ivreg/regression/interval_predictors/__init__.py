"""Least squares where the predictors are intervals too (docs/interval-predictors.md)."""
