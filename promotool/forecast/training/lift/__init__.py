"""Fitting what promotions do on the shop floor, and calibrating it on later weeks."""
