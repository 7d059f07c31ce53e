"""Proposes a retailer's promotion calendar. docs/optimizer.md has the method.

`habits` and `terms` say what the history supports and what it costs, `slots` and `retailer_margin`
what the retailer has given, `candidates` prices all of that, `program` chooses, and `proposal`
forecasts the choice whole. Frames in, a proposal out: it never sees the promo file.
"""
