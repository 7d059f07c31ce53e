"""The demand plan: a forecast's series, added up by any grouping, period and unit.

It allows for promotions not yet entered, holds the plan against its targets, spreads a typed total,
and explains the difference between two plans. Arrays in, arrays out: it never sees the promo file.
"""
