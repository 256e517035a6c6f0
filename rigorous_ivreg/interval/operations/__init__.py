"""The operations of `Interval`, as functions of lower and upper ends."""
