"""Checks that share no arithmetic with the code that they check."""
