"""The scatter about a least-squares fit, and the limits for a new outcome that follow from it."""
