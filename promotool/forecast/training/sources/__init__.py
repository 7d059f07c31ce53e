"""Fitting where the extra volume comes from: the weeks after, and the other own SKUs."""
