"""`fit_formula`: a formula and a table in, and a fit of any method out."""
