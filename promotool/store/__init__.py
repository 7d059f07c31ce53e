"""Rows in and out of one promo file. Each module holds the SQL of one subject."""

from .connection import Store

__all__ = ["Store"]
