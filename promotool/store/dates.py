"""Between the file's ISO dates and the engine's integers."""

from promotool.domain.weeks import monday

_JULIAN_EPOCH = 2440587.5


def day_sql(column: str) -> str:
    return f"CAST(julianday({column}) - {_JULIAN_EPOCH} AS INTEGER)"


def week_sql(column: str) -> str:
    """SQL for the week number of a column of Mondays."""
    return f"(({day_sql(column)} + 3) / 7)"


def week_text(week: int) -> str:
    return monday(week).isoformat()
