"""The two ways in which a call can fail."""


class InputError(ValueError):
    """The input is not valid. The message names the row, column or argument, and the remedy."""


class CertificationError(ArithmeticError):
    """The input is valid, but the result could not be proved within the stated limits."""
