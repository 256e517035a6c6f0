"""How the user's columns become numeric predictors: numbers, booleans, dates and levels."""
