"""Trying any model on held-out purchases: splits, scores, comparisons and reports."""
