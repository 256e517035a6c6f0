"""The model of floating point: directed rounding, exact numbers, balls, arb and verified products.

Only this package knows the constants u and η. Error bounds elsewhere are put together from `error_bounds` and `ball`,
and each names its derivation in proofs/.
"""
