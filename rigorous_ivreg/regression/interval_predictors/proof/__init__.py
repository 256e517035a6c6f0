"""The verified tests. Each takes guesses, trusts none of them, and does no search."""
