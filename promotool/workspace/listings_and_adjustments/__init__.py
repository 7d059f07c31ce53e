"""Listings and adjustments, in which the planner says what the history cannot show."""
