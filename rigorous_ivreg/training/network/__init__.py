"""Networks with precise hidden layers and an interval output layer."""
