"""Finds the data in a sheet: its kind, its headers and rows, and any weeks across the columns."""
