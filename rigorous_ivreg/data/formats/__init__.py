"""File formats. Each gives named columns of cells, and reads no meaning into them."""
