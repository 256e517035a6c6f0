"""A limit checked over a range, with its margin and what a reviewer must know beside the verdict."""
