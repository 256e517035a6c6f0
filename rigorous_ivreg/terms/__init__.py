"""From columns to a design. A term owns its names, its record, its exact values and its range."""
