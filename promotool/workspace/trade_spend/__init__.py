"""Budgets, and calendars that are proposed within them."""
