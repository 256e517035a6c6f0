"""Python's own containers: data frames, series, arrays and lists."""
