"""Forecast errors: how they are measured, and the 80% ranges that follow from them."""
