"""Guesses, in plain floats. A poor one costs tightness and never rigour."""
