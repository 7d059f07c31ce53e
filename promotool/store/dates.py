"""Converts between the file's ISO dates and the engine's day and week numbers."""

import json
from functools import cache
from typing import Literal

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.weeks import monday

_JULIAN_EPOCH = 2440587.5
"""SQLite gives this Julian day for 1 January 1970, which is the engine's day 0."""


def day_sql(column: str) -> str:
    return f"CAST(julianday({column}) - {_JULIAN_EPOCH} AS INTEGER)"


def week_sql(column: str) -> str:
    """Return SQL for the week number of a column of Mondays."""
    return f"(({day_sql(column)} + 3) / 7)"


def loading_sql(which: Literal["first", "last"]) -> str:
    """Return SQL for a line's agreed first or last loading date, which is NULL if it has none."""
    place = LoadingDays._fields.index(which)
    return f"date(start, json_extract(loading_days, '$[{place}]') || ' days')"


def shown_loading_sql() -> tuple[str, str]:
    """Return SQL for a line's first and last loading date: as agreed, or else as forecast."""
    return (
        f"ifnull({loading_sql('first')}, loading_from)",
        f"ifnull({loading_sql('last')}, date(loading_to, '+6 days'))",
    )


def loading_text(loading: LoadingDays | None) -> str | None:
    """Return what the column `loading_days` holds for these days."""
    return json.dumps(loading) if loading else None


def loading_of(text: str | None) -> LoadingDays | None:
    """Read a value of the column `loading_days`."""
    return LoadingDays(*json.loads(text)) if text else None


@cache
def week_text(week: int) -> str:
    return monday(week).isoformat()
