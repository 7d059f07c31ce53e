"""Lift models: from the features of a promotion week to the logarithm of its lift factor.

Each has the shape in `interface` and a line in `methods`. None sees the planning data.
"""
