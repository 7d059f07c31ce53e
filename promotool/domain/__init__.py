"""The words and small rules that every layer shares: weeks, promotions, drivers, codes, errors.

It imports nothing else of promotool, and touches no file.
"""
