"""Finds the week that a title, or the name of a sheet or file, speaks of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from ..layout.headers import clues
from ..values.cells import unaccented
from ..values.dates import days_by_order, week_number
from ..values.week_labels import is_about_weeks, side_of_week, split_label, split_range

_LONGEST_TEXT = 2_000
"""Only this many characters are searched, since each run of words in them is tried."""
_MOST_WORDS = 6
"""A date or week has at most this many runs of letters or digits: "Sun 13 Apr 2025 10:00"."""
_MOST_LABEL_WORDS = 5
"""A label before a date, such as "For the week ending on", has at most this many words."""
_DAYS_OF_A_WEEK = (4, 5, 6)
"""The days from the first to the last day of a week, with or without its weekend."""
_WORD = re.compile(r"\d+(?:[-/.:]\d+)*[^\W_]*|[^\W_]+")
_YEAR = re.compile(r"(?<![\d/.-])20\d\d(?![\d/.-])")
_UNTIL = (
    r"(?:[\W_]*[-–—~][\W_]*|[\W_]+(?:(?:date|datum|period) )?"
    r"(?:to|until|till|thru|through|and|end|tot|t/?m|tot en met|bis|au|al?|ate|hasta|do)"
    r"(?: date| datum)?[\W_]+)(?:(?:fri|sat|sun|vr|za|zo|fr|sa|so|ven|dim)[a-z]*\W+)?"
)
_JOINS_DATES = re.compile(rf"{_UNTIL}|_")
_SHORT_START = re.compile(
    rf"(?<![\d/.:-])(?P<one>\d\d?)(?:st|nd|rd|th|er)?(?:[./](?P<other>\d\d?))?\.?"
    rf"(?: [a-z]{{3,9}}\.?)?{_UNTIL}$"
)
_MONTH_FIRST_RANGE = re.compile(r"\b([a-z]{3,9})\.? (\d\d?) ?[-–—] ?(\d\d?),? (\d{4})")
_SEVERAL_WEEKS = re.compile(
    r"(?<![\d/.-])(?:[2-9]|[1-9]\d) ?(?:weeks|wks|w/e|weken|wochen|semaines|semanas|settimane)\b|"
    r"\b(?:ytd|mtd|qtd|mat|year.to.date|month.to.date|[ck]umul\w*)\b|"
    r"\b(?:weeks?|wks?|kw|weken|semaines?|semanas?|w|s)\W?\d\d? ?"
    r"(?:[-–] ?(?:[a-z]+ ?\d\d?|\d\d?\W+\d{4})|(?:to|t/m|tot|bis|a) [a-z]* ?\d\d?)(?![\d/.-])"
)


@dataclass(frozen=True)
class Mention:
    """A date, a week's number or a range of days in a text."""

    start: int
    end: int
    cell: str
    """What a column of weeks would hold for it, or "" for a period that is not one week."""
    is_week: bool
    """Whether the text says that it is a week, and not merely some day."""

    @property
    def is_numbered(self) -> bool:
        return bool(week_number(self.cell))


def sure_week(text: str) -> str:
    """Return the one week that a text plainly names, or "". Dates outrank a week's number."""
    found = mentions(text)
    if _SEVERAL_WEEKS.search(unaccented(text)) or not all(one.cell for one in found):
        return ""
    weeks = [one for one in found if one.is_week]
    dated = [one for one in weeks if not one.is_numbered]
    is_fiscal = clues.says(text, clues.FISCAL)  # Such a number is not that of an ISO week.
    cells = {one.cell for one in (dated if dated or is_fiscal else weeks)}
    return cells.pop() if len(cells) == 1 else ""


def mentions(text: str) -> list[Mention]:
    """Return the dates and weeks in a text, in order, with two dates joined into their range."""
    text, found = _same_length(text[:_LONGEST_TEXT]), list[Mention]()
    for match in _MONTH_FIRST_RANGE.finditer(text):
        first, last = (f"{match[day]} {match[1]} {match[4]}" for day in (2, 3))
        if days_by_order(last):
            found.append(Mention(*match.span(), _range(first, last), is_week=True))
            text = text.replace(match[0], "#" * len(match[0]), 1)
    for one in _single(text):
        before = found[-1] if found else None
        if one.is_numbered:
            found.append(_with_year(one, text))
        elif (
            before
            and before.cell
            and not before.is_numbered
            and _JOINS_DATES.fullmatch(text[before.end : one.start])
        ):
            first = split_label(before.cell)[2]
            found[-1] = Mention(before.start, one.end, _range(first, one.cell), is_week=True)
        else:
            found.append(_in_context(one, text, before.end if before else 0))
    return sorted(found, key=lambda one: one.start)


def _same_length(text: str) -> str:
    """Return a text in lower case and without accents, with each character in its place."""
    return "".join(plain if len(plain := unaccented(sign)) == 1 else " " for sign in text)


def _single(text: str) -> Iterator[Mention]:
    """Yield each longest run of words that is a date or a week."""
    words, done = list(_WORD.finditer(text)), 0
    for place, first in enumerate(words):
        for last in reversed(words[place : place + _MOST_WORDS]) if first.start() >= done else ():
            part = text[first.start() : last.end()]
            part = " ".join(re.sub(r"[_|:=\[\]](?!\d\d\b(?<=:\d\d))", " ", part).split())
            if _is_date_or_week(part):
                done = last.end()
                is_week = bool(week_number(part) and re.search("[a-z]", part))
                yield Mention(first.start(), done, part, is_week)
                break


def _is_date_or_week(part: str) -> bool:
    """Whether words are one date or week and no more. A short number may be anything."""
    if re.fullmatch(r"\D*|[\d.,]{1,5}", part) or len(re.findall(r"\d+", part.split(":")[0])) > 4:
        return False
    if days_by_order(part):
        # Only a month's name may lead: other words are judged with the date's context.
        is_bare = part[0].isdigit() or not days_by_order(re.sub(r"^\D+", "", part))
        return is_bare and not split_range(part) and not split_label(part)[0]
    return bool(week_number(part)) and not re.search(r"\d[-/.]\d\d?[-/.]\d|\(", part)


def _with_year(one: Mention, text: str) -> Mention:
    year, number = week_number(one.cell) or (None, 0)
    if year is None and len(years := set(_YEAR.findall(text))) == 1:
        year = int(years.pop())
    return replace(one, cell=f"{year}-W{number:02}" if year else f"W{number:02}")


def _in_context(one: Mention, text: str, since: int) -> Mention:
    """Complete a date by the words before it: a label of weeks, or the first day of its range."""
    before = text[since : one.start]
    words = list(re.finditer(r"[a-z]+", before))[-_MOST_LABEL_WORDS:]
    for word in words:
        label = re.sub(r"\d+", " ", before[word.start() :])
        if side := side_of_week(label):
            cell = f"week {side}ing {one.cell}"
            return Mention(since + word.start(), one.end, cell, is_week=True)
    if short := _SHORT_START.search(before):
        ranges = (
            _as_range(last - timedelta(length), last)
            for last in days_by_order(one.cell).values()
            for length in _DAYS_OF_A_WEEK
            if _is_day(last - timedelta(length), short["one"], short["other"])
        )
        return Mention(since + short.start(), one.end, next(ranges, ""), is_week=True)
    return replace(one, is_week=bool(words and is_about_weeks(words[-1][0])))


def _is_day(day: date, one: str, other: str | None) -> bool:
    if other is None:
        return day.day == int(one)
    return sorted((day.day, day.month)) == sorted((int(one), int(other)))


def _range(first: str, last: str) -> str:
    """Return the days from one date to another, in the order that makes them a week, or ""."""
    starts, ends = days_by_order(first), days_by_order(last)
    pairs = ((starts[order], ends[order]) for order in starts if order in ends)
    return next((_as_range(a, b) for a, b in pairs if (b - a).days in _DAYS_OF_A_WEEK), "")


def _as_range(first: date, last: date) -> str:
    return f"{first} - {last}"
