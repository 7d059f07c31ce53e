"""Rows in and out of a promo file."""
