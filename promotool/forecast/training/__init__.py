"""Fitting each part of a model to history, and calibrating it on later weeks.

`procedure` is the way in. Making a forecast needs nothing from here.
"""
