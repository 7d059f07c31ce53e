"""The data check: what in the history looks wrong. Frames in, findings out.

It needs no trained model, and imports only `domain`.
"""
