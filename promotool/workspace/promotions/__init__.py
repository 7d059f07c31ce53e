"""Entering, reviewing, editing and pricing promotions. Figures come from `forecasts`."""
