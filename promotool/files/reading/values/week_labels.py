"""The words that say whether a date is the first or the last day of its week."""

import re

from .cells import Cell, unaccented

START = "start"
END = "end"

_WEEK = r"weeks?|wks?|weken|wochen?|kw|semaines?|sem|w(?= )"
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
    r"(?:(?:latest )?(?P<weeks>\d\d?) ?)?(?P<label>[a-z][a-z /.:-]{1,40}?)[ :]*"
    r"(?P<date>\d.{4,}|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z.]* \d.+)"
)
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d? [a-z]{3,9}\.? \d{2,4}"
_RANGE = re.compile(
    rf"(?:(?:{_FROM}) )?(?P<first>{_DATE}) ?(?:[-–—]|{_UNTIL}|tot en met) ?(?P<last>{_DATE})"
)
_NUMBER_BEFORE_LABEL = re.compile(rf"^({_WEEK}) ?\d\d? (?=[a-z])")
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


def split_range(cell: Cell) -> tuple[str, str] | None:
    """Return the first and last date of a cell such as "05/01/2026 - 11/01/2026"."""
    match = _RANGE.fullmatch(unaccented(cell))
    return (match["first"], match["last"]) if match else None


def split_label(cell: Cell) -> tuple[str | None, int, str]:
    """Split a label such as "4 w/e 01/27/24" into its side, the weeks it covers, and its date."""
    text = unaccented(cell)
    if days := split_range(text):
        return START, 1, days[0]
    labelled = _NUMBER_BEFORE_LABEL.sub(r"\1 ", text)
    if (match := _BEFORE_DATE.fullmatch(labelled)) and (side := side_of_week(match["label"])):
        return side, int(match["weeks"] or 1), match["date"]
    return None, 1, text
