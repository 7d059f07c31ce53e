"""What stands around a week's date: the week's number, and whether it is the first or last day."""

import re
from functools import lru_cache

from .cells import Cell, unaccented
from .week_numbers import WEEK_WORD, label_in

START = "start"
END = "end"

_WEEK = r"weeks?|wks?|weken|wochen?|kw|semaines?|sem|w(?= )|s(?=\.? )"
_FIRST = (
    r"beginning|beginnend|beginn?t?|begins|beg|commencing|commencant|comm|starting|starts?|anfang|"
    r"debutant|debut|first ?day|eerste ?dag|erster ?tag|(?:premier|1er) ?jour|a partir"
)
_LAST = (
    r"ending|ended|endend|endet|ende|ends?|eindigend|eindigt|einde|eind|fin|finissant|terminee|"
    r"(?:se ?)?terminant|last ?day|laatste ?dag|letzter ?tag|dernier ?jour"
)
_FROM = r"of|from|vanaf|van|ab|vom|von|du"
_UNTIL = r"to|until|tot|t/?m|bis|au|zum"
_FILLERS = (
    r"date|datum|dt|day|dag|tag|on|op|am|zum|le|la|de|der|du|van|of|the|met|en|fiscal|retail|"
    r"calendar|cal|kalender|promo|sales|trading|(?:mon|tues?|wed|wednes|thu|thurs|fri|sat|satur|sun)"
    r"(?:day)?|(?:maan|zater|zon)dag|(?:mon|sams|sonn)tag|lundi|samedi|dimanche"
)
_REMEMBERED_LABELS = 8192
"""The labels that are cached, since each rule about the dates splits them again."""
_LONGEST_HEADER = 60
"""A header of more characters is not tried, since these patterns are slow on long texts."""


def _phrase(words: str, preposition: str, short: str) -> re.Pattern[str]:
    gap = r"[\W_]*"
    filler = rf"(?:(?:{_FILLERS}){gap}){{0,3}}"
    return re.compile(
        rf"{filler}(?:(?:{_WEEK}){gap}{filler}(?:{words}|{preposition})"
        rf"|(?:{words}){gap}{filler}(?:{_WEEK})|w[/.]?{short}\b){gap}{filler}"
    )


_PHRASES = {START: _phrase(_FIRST, _FROM, "[bcs]"), END: _phrase(_LAST, _UNTIL, "e")}
_WORDS = {
    side: re.compile(
        rf"(?<![a-z])(?:{words})(?:date|datum)?(?![a-z])|^(?:date |datum )?(?:{alone})(?: date)?$"
    )
    for side, words, alone in ((START, _FIRST, _FROM), (END, _LAST, _UNTIL))
}
_BEFORE_DATE = re.compile(
    r"(?:(?:latest )?(?P<weeks>\d\d?) ?)?(?P<label>[a-z][a-z /.:_-]{0,40}?)[ :]*"
    r"(?P<date>\d.{4,}|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z.]* \d.+)"
)
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d?\.?[ -][a-z]{3,9}\.?[ -]\d{2,4}"
_WITHOUT_YEAR = r"\d\d?[-/.]\d\d?\.?|\d\d?\.?(?: [a-z]{3,9}\.?)??"
_TO = rf" ?(?:[-–—]|{_UNTIL}|tot en met) ?"
_RANGE = re.compile(
    rf"(?:(?:{WEEK_WORD})\.? )?(?:(?:{_FROM}) )?"
    rf"(?:(?P<first>{_DATE})|(?P<short>{_WITHOUT_YEAR})){_TO}(?P<last>{_DATE})"
)
_NUMBERED = (
    rf"(?P<week>(?:(?:fy ?)?\d{{2,4}}\W{{0,3}})?(?:{WEEK_WORD})\.? ?\d\d?(?:[-/ ](?:19|20)\d\d)??)"
)
_DAYS = (
    rf"(?P<days>(?:[a-z /]+ )?(?:(?:{_DATE}|{_WITHOUT_YEAR}){_TO})?(?:{_DATE}|\d\d?[-/.]\d\d?\.?))"
)
_WEEK_AND_DAYS = (
    re.compile(rf"{_NUMBERED}(?: ?[(:,|] ?| [-–] | (?=[a-z]|.*(?:{_DATE}))){_DAYS}\)?"),
    re.compile(rf"{_NUMBERED} (?P<days>[a-z][a-z /]+ (?:\d|[a-z]{{3}}).*\d.*\d\d)"),
    re.compile(rf"(?P<week>(?:19|20)\d\d[-/]?\d\d) ?\({_DAYS}\)"),
    re.compile(rf"{_DAYS}(?: ?[(:,|] ?| [-–] | ){_NUMBERED}\)?"),
)
_LENGTH = re.compile(
    rf"(?P<count>\d{{1,3}}) ?(?:(?P<weeks>{_WEEK}|w)|days?|dag(?:en)?|tage?|jours?|[dtj])\.?"
)
_ONLY_WEEK = re.compile(rf"(?:{WEEK_WORD})[\W_]*")
_WEEK_WORD = re.compile(r"week|wk|weken|woche|kw|\bsem")


def is_about_weeks(header: Cell) -> bool:
    return bool(_WEEK_WORD.search(unaccented(header)) or side_of_week(header))


def side_of_week(header: Cell) -> str | None:
    """Return `START` or `END` for a header that is nothing but "Week ending" or its like."""
    text = unaccented(header)
    if len(text) > _LONGEST_HEADER:
        return None
    return next((side for side, phrase in _PHRASES.items() if phrase.fullmatch(text)), None)


def side_named(header: Cell) -> str | None:
    """Return `START` or `END` for any header with a word such as "start" or "ending" in it."""
    sides = [side for side, words in _WORDS.items() if words.search(unaccented(header))]
    return side_of_week(header) or (sides[0] if len(sides) == 1 else None)


def days_in(cell: Cell) -> int | None:
    """Return the days in a length that names its unit, such as "2 weeks" or "10 Tage"."""
    match = _LENGTH.fullmatch(unaccented(cell))
    return int(match["count"]) * (7 if match["weeks"] else 1) if match else None


def split_range(cell: Cell) -> tuple[str, str] | None:
    """Return the first and last date of a cell such as "05/01/2026 - 11/01/2026".

    The first may leave out what it shares with the last, as in "5 - 11 Jan 2026".
    """
    match = _RANGE.fullmatch(_week_and_days(unaccented(cell))[1])
    first = match and (match["first"] or _completed(match["short"], match["last"]))
    return (first, match["last"]) if match and first else None


def _completed(short: str, last: str) -> str | None:
    """Return a range's first date in whole, or None if it is not the beginning of one."""
    given, parts = re.findall(r"\w+", short), re.findall(r"\w+", last)
    if len(parts[0]) > 2 or (given[-1].isalpha() != parts[1].isalpha() and len(given) > 1):
        return None
    numbers = [(int(a), int(b)) for a, b in zip(given, parts, strict=False) if (a + b).isdigit()]
    is_new_year = (12, 1) in numbers and all(a > b for a, b in numbers)
    if len(given) == 1 and not (parts[1].isalpha() or "." in short):
        return None  # In "5-11/01/2026" the 5 may be a week.
    if (given[-1].startswith("de") and parts[1].startswith("j")) or (is_new_year and given[1:]):
        parts[2] = f"{int(parts[2]) - 1:02}"
    mark = " " if parts[1].isalpha() else last[len(parts[0])]
    return mark.join([*given, *parts[len(given) :]])


def week_beside_date(cell: Cell) -> str:
    """Return the "wk 2" of a label such as "wk 2 (05/01/2026)", or else ""."""
    return _week_and_days(unaccented(cell))[0]


@lru_cache(maxsize=_REMEMBERED_LABELS)
def _week_and_days(text: str) -> tuple[str, str]:
    """Split a label into its week's number, which may be "", and what it says of the days."""
    if len(text) <= _LONGEST_HEADER and not (label_in(text) or _RANGE.fullmatch(text)):
        for pattern in _WEEK_AND_DAYS:
            if match := pattern.fullmatch(text):
                is_bare = match["days"][0].isdigit() or split_label(match["days"])[0]
                return match["week"], match["days"] if is_bare else f"week {match['days']}"
    return "", text


def split_label(cell: Cell) -> tuple[str | None, int, str]:
    """Split a label such as "4 w/e 01/27/24" into its side, the weeks it covers, and its date."""
    text = _week_and_days(unaccented(cell))[1]
    if days := split_range(text):
        return START, 1, days[0]
    if match := _BEFORE_DATE.fullmatch(text):
        side = side_of_week(match["label"])
        # In "Week 2 Jan 2026" the 2 may be the week's number, which only its column can tell.
        is_date = re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d\d|\d{8}|[a-z]+\.? \d\d?,", match["date"])
        if side or (_ONLY_WEEK.fullmatch(match["label"]) and is_date):
            return side, int(match["weeks"] or 1), match["date"]
    return None, 1, text
