"""Tables, interval spellings and saved fits."""
