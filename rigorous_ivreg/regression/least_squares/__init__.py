"""Sharp bounds on every least-squares fit."""
