"""Draws a report on pages of A4, as a PDF. It needs a Qt application, but no window."""
