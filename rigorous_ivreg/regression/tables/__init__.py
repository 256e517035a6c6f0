"""Arrays, data frames and columns of text, read into exact numbers."""
