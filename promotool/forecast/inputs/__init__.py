"""The planning data as arrays: series by weeks of history, and promotions cut into weeks.

The rest of the engine reads its data from here. It holds no model.
"""
