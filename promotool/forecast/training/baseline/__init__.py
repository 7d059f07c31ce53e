"""Fitting the baseline: its level, its season and the weeks that stand out every year."""
