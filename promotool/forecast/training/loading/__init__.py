"""Fitting the weeks in which each retailer orders for its promotions."""
