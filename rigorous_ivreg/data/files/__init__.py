"""From a file's cells to the rows of a fit: missing values, outcomes and predictors."""
