"""Fitting household choice models to the file's panel, and asking them questions."""
