"""Whether two profiles write to the same forecast in the same ERP."""

from .profiles import ExportProfile

_FORECAST_HEADERS = ("demand forecast name", "forecastmodelid")
"""A constant under one of these headers names one of several forecasts in the ERP."""


def is_same(one: ExportProfile, other: ExportProfile) -> bool:
    """Say whether a file of one can correct what the other sent. Their names do not matter.

    The location may differ, since each figure is remembered under its own.
    """
    return one.destination == other.destination


def may_overlap(one: ExportProfile, other: ExportProfile) -> bool:
    """Say whether they may write to the same forecast, even if their constants differ."""
    ours, theirs = one.forecast_constants, other.forecast_constants
    return one.header("sku") == other.header("sku") and all(
        ours.get(header) == theirs.get(header) for header in _FORECAST_HEADERS
    )
