"""What follows from the bounds: signs, rows worth refining, limits on the band, and sampling error."""
