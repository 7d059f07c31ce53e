"""Lift models: from the features of a promotion week to the logarithm of its lift factor.

Each is a `features.cases.Lift` and has an entry in `methods`. None sees the planning data.
"""
