"""Proposes a retailer's promotion calendar. docs/optimizer.md has the method.

`habits` and `terms` say what the history supports and what it costs, `candidates` prices all of
that through the engine, `program` chooses, and `proposal` forecasts the choice whole. Frames in,
a proposal out: it imports the engine and `domain`, and never sees the promo file.
"""
