"""Reads a week's label by its parts: "2026-W05", "5. KW 26", "2026 Jan W5", "Q1 2026 wk 5".

The word for "week" says which number is the week. A month or quarter beside it adds nothing, but
must bear it out: in "Feb W1" the weeks are counted within the month.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from .words import month_in

WEEK_WORD = "kalenderwoche|weeknummer|weeknr|semaine|semana|woche|week|sem|wk|cw|kw|wo|w|s"

_FILLERS = "of|van|de|du|in|im|des|no|nr|n|iso|cal|calendar|year|jaar|jahr|annee|an|yr|cy|y"
_QUARTER_WORD = "q|qtr|quarter|kwartaal|quartal|trimestre|t"
_MONTH_WORD = "m|month|maand|monat|mois"
_ORDINAL = r"\.|st|nd|rd|th|e|de|ste|re|ere|eme"
_FULL_YEAR = r"(?:19|20)\d\d"
_PART = re.compile(
    r"[-/ .,_:|#°'’()]*(?:"
    rf"(?<!\d{{4}}\.)(?P<ordinal>\d\d?)(?:{_ORDINAL}) ?(?:{WEEK_WORD})(?![a-z])"
    rf"|(?:{WEEK_WORD})[. ]*(?:n[or°]?[. ]*)?[ _:#-]*(?P<week>\d\d?)(?:(?!\d)|(?={_FULL_YEAR}$))"
    rf"|(?:{_QUARTER_WORD})\.? ?(?P<quarter>[1-4])(?!\d)"
    rf"|(?:{_MONTH_WORD}) ?(?P<month>\d\d?)(?!\d)"
    rf"|(?P<year>{_FULL_YEAR})(?=(?:\d\d)?(?!\d))"
    r"|(?P<number>\d\d?)(?!\d)"
    rf"|(?P<week_word>{WEEK_WORD})(?![a-z])"
    rf"|(?:{_FILLERS})(?![a-z])"
    r"|(?P<name>[a-z]{3,})"
    r")[.)]?"
)
_NUMBERS_ALONE = re.compile(
    # 2026.1 is left out: as a number it may have been week 10.
    rf"\d\d?|{_FULL_YEAR}(?:\.?\d\d|[-/ _]\d\d?)|\d\d?[-/ .,_]+{_FULL_YEAR}"
)
_WHAT_EXCEL_OR_ISO_ADDS = re.compile(r"(?<=\d)\.0$|(?<=\d{4}-w\d\d)-[1-7]$|(?<=\d{4}w\d\d)-[1-7]$")
_LONGEST_LABEL = 50
"""A text of more characters is a remark."""
_REMEMBERED_LABELS = 8192
"""The labels whose parts are cached, since each rule about the weeks asks for them again."""
_WEEKS_IN_MONTH = 52.18 / 12
"""The average weeks in a month."""


@dataclass(frozen=True)
class WeekLabel:
    year: int | None
    week: int
    months: range | None = None
    """The month or the quarter's months that the label names, with January as 1."""

    @property
    def fits_its_months(self) -> bool:
        """Whether the week of the year with this number can have a day in the label's months."""
        if self.months is None:
            return True
        first, last = (self.months[0] - 1) * _WEEKS_IN_MONTH, self.months[-1] * _WEEKS_IN_MONTH
        # Week 1 can begin in December, and week 52 or 53 can end in January.
        return any(first - 1 <= self.week + turn <= last + 1.5 for turn in (0, 52, -52))


@lru_cache(maxsize=_REMEMBERED_LABELS)
def label_in(text: str) -> WeekLabel | None:
    """Return the week that a text in plain lower case names, or None if a part is no week's."""
    text = _WHAT_EXCEL_OR_ISO_ADDS.sub("", text)
    parts = _parts(text) if len(text) <= _LONGEST_LABEL else None
    if not parts:
        return None
    numbers = parts.pop("number", [])
    if any(len(found) > 1 for found in parts.values()) or parts.keys() >= {"ordinal", "week"}:
        return None
    one = {name: found[0] for name, found in parts.items()}
    week, year = one.get("week") or one.get("ordinal"), one.get("year")
    if week is None:
        is_plain = one.keys() <= {"year"} and _NUMBERS_ALONE.fullmatch(text)
        if len(numbers) != 1 or not (is_plain or one.keys() == {"year", "week_word"}):
            return None
        week = numbers.pop()
    elif year is None and len(numbers) == 1 and len(numbers[0]) == 2:
        year = numbers.pop()
    elif year and len(numbers) == 1 and re.match(rf"{year}\W?{numbers[0]}\D", text):
        one["month"] = numbers.pop()
    months = _months(one)
    if numbers or months == range(0):
        return None
    return WeekLabel(full_year(year) if year else None, int(week), months)


def full_year(digits: str) -> int:
    number = int(digits)
    return number if len(digits) > 2 else number + (2000 if number < 70 else 1900)


def _parts(text: str) -> dict[str, list[str]] | None:
    """Return the text's parts by what they are, or None if some of it is no part of a label."""
    parts: dict[str, list[str]] = {}
    place = 0
    while place < len(text):
        if not (match := _PART.match(text, place)):
            return None
        if match.lastgroup:
            parts.setdefault(match.lastgroup, []).append(match[match.lastgroup])
        place = match.end()
    return parts


def _months(parts: dict[str, str]) -> range | None:
    """Return the months that the parts name: None if they name none, and empty for a false one."""
    if named := parts.get("name") or parts.get("month"):
        month = month_in(named)
        return range(month, month + 1) if 1 <= month <= 12 else range(0)
    if quarter := int(parts.get("quarter", 0)):
        return range(3 * quarter - 2, 3 * quarter + 1)
    return None
