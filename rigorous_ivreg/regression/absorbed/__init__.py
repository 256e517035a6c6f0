"""Least squares with an absorbed factor, whose levels have effects that are fitted but not reported."""
