"""One reader for every kind of import file."""
