"""Figures and dates as the user's locale writes them. What is unknown is blank."""

import re
from datetime import date, datetime
from html import escape
from math import isfinite

from PySide6.QtCore import QDate, QLocale

from promotool.domain.weeks import date_of, monday

_HALF_A_YEAR = 182
"""In days. A reader takes a period's start to lie within this of its end."""


def number(value: float | None, decimals: int = 0) -> str:
    if value is None or not isfinite(value):
        return ""
    marks = {ord(","): QLocale().groupSeparator(), ord("."): decimal_mark()}
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".translate(marks)


def signed(value: float | None, decimals: int = 0) -> str:
    text = number(value, decimals)
    return f"+{text}" if text and value and round(value, decimals) > 0 else text


def money(amount: float, currency: str) -> str:
    return f"{number(amount)} {currency}".strip()


def factor(value: float | None) -> str:
    return number(value, 2)


def percent(fraction: float | None) -> str:
    text = number(None if fraction is None else 100 * fraction)
    return text and f"{text}%"


def bare(value: float, decimals: int = 6) -> str:
    """Write a number as it would be typed: without thousands marks or trailing zeros."""
    text = f"{round(value, decimals) + 0.0:.{decimals}f}" if isfinite(value) else ""
    return (text.rstrip("0").rstrip(".") if decimals else text).replace(".", decimal_mark())


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def as_date(day: date | int) -> date:
    """Return the date of a day number from the engine. A date is returned unchanged."""
    return day if isinstance(day, date) else date_of(day)


def day(when: date | int, pattern: str = "d MMM yyyy") -> str:
    found = as_date(when)
    return QLocale().toString(QDate(found.year, found.month, found.day), pattern)


def date_order() -> str:
    """Return the order of day, month and year in the locale: dmy, mdy or ymd."""
    order = "".join(dict.fromkeys(re.findall("[dmy]", _short_pattern().lower())))
    return order if order in ("dmy", "mdy") else "ymd"


def typed_day(when: date) -> str:
    """Write a date in figures, as it would be typed."""
    mark = re.search("[-/.]", _short_pattern())
    parts = {"d": f"{when.day:02}", "m": f"{when.month:02}", "y": str(when.year)}
    return (mark[0] if mark else "-").join(parts[letter] for letter in date_order())


def _short_pattern() -> str:
    return re.sub("'.*?'", "", QLocale().dateFormat(QLocale.FormatType.ShortFormat))


def period(start: date, end: date) -> str:
    """Write two days. The first has its year only if it lies too far back to be guessed."""
    is_long = start.year < end.year and (end - start).days > _HALF_A_YEAR
    return (
        f"{day(start, 'ddd d MMM yyyy' if is_long else 'ddd d MMM')} – {day(end, 'ddd d MMM yyyy')}"
    )


def short_week(week: int) -> str:
    return f"W{monday(week).isocalendar().week:02d}"


def local_time(moment: str) -> datetime:
    """Convert a timestamp from the promo file to this computer's time zone."""
    return datetime.fromisoformat(moment).astimezone().replace(tzinfo=None)


def moment(stored: str) -> str:
    local = local_time(stored)
    return f"{day(local.date())} {local:%H:%M}"


def tooltip(text: str) -> str:
    """Escape a text for a tooltip, which has no plain-text mode."""
    return text and f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>"


def caption(text: str) -> str:
    """Escape a text for a button or menu, where a single & would mark a shortcut."""
    return text.replace("&", "&&")
