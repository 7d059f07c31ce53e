"""Prices, budgets and targets, and what a promotion earns and costs."""
