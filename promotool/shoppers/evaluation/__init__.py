"""Tries any model on held-out purchases, and compares and reports the results."""
