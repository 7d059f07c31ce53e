"""Fitting the shipment forecast on a replay of the last year's Mondays."""
