"""The direct forecast: boosted trees on a series' weekly volume itself, promoted or not.

It is a second opinion beside the structural forecast of baseline, lift and loading. The replay of
the last year decides how much it counts.
"""
