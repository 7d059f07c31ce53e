"""Promotion forecasting for demand planners."""
