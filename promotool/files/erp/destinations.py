"""Whether two profiles write to the same forecast in the same ERP."""

from .profiles import ExportProfile

_FORECAST_HEADERS = ("demand forecast name", "forecastmodelid")
"""A constant under one of these headers names one of several forecasts in the ERP."""


def is_same(one: ExportProfile, other: ExportProfile) -> bool:
    """Say whether a file of one can correct what the other sent. Their names do not matter.

    The location may differ, since each figure is remembered under its own.
    """
    return _marks(one) == _marks(other)


def may_overlap(one: ExportProfile, other: ExportProfile) -> bool:
    """Say whether they may write to the same forecast, even if their constants differ."""
    ours, theirs = _constants(one), _constants(other)
    return one.header("sku") == other.header("sku") and all(
        ours.get(header) == theirs.get(header) for header in _FORECAST_HEADERS
    )


def _marks(profile: ExportProfile) -> object:
    quantity = "" if profile.weeks_across else profile.header("quantity")
    key = profile.header("sku"), profile.uses("retailer"), bool(profile.location_column)
    return key, quantity, _constants(profile)


def _constants(profile: ExportProfile) -> dict[str, str]:
    location = profile.location_column
    return {
        column.header.casefold(): column.constant.strip().casefold()
        for column in profile.columns
        if column.field == "constant" and column != location
    }
