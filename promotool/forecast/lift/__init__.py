"""Lift models: from the drivers of a promotion week to the logarithm of its lift factor."""
