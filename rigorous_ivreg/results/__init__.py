"""`Fit`, the models behind it, and the questions that they answer."""
