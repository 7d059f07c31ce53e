"""Makes one table of a sheet or of several, with what the title and the names add to it."""
