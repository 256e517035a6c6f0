"""Reading one cell: its notation, its digits, and the ways to spell an interval."""
