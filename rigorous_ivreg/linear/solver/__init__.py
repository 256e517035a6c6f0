"""The verified solvers, from doubles to exact rationals. `ladder` tells the order in which they are tried."""
