"""Rows in and out of one promo file. Each subfolder holds the SQL of one subject.

It imports only `domain`. No other package speaks SQL.
"""

from .connection import Store

__all__ = ["Store"]
