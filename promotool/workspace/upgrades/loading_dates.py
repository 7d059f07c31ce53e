"""Upgrades a file that holds loading dates as further columns, as formats before 10 did.

Dates that cannot be read, or that do not fit their promotion, stay the further columns they were.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.errors import FileError, InputError
from promotool.domain.loading_dates import LoadingDays
from promotool.domain.schema import LOADING_DATES, PROMOTIONS
from promotool.files.reading import FURTHER
from promotool.files.reading.layout.headers.synonyms import recognise
from promotool.files.reading.values.dates import days_by_order, monday_of, week_number
from promotool.files.reading.values.words import says_not_agreed
from promotool.store import Store
from promotool.store.change_log.changes import Change
from promotool.store.dates import loading_text
from promotool.store.importing import import_journal, imports
from promotool.store.importing.import_journal import Cells, Journal
from promotool.store.planning import lines, promotions

_Period = tuple[date, date]
"""This holds a promotion's first and last shop-floor day."""

_ORDERS = ("dmy", "mdy", "ymd")


def carry_over(store: Store) -> None:
    """Move the dates to the lines' own column, also in what it takes to undo an import."""
    pairs = _pairs(imports.further_columns(store, PROMOTIONS.name))
    if not pairs:
        return
    rows = pd.DataFrame(lines.with_custom(store), dtype=object)
    periods = {
        promo_id: (date.fromisoformat(start), date.fromisoformat(end))
        for promo_id, start, end in rows[["promo_id", "start", "end"]].itertuples(index=False)
    }
    splitter = _Splitter(pairs, rows["custom"].tolist())
    columns = splitter.columns(rows["custom"].to_numpy(), rows["promo_id"], periods)
    if not any(columns["loading_days"]):
        return
    for name, values in columns.items():
        import_journal.update(store, "lines", rows[list(PROMOTIONS.key)], name, values)
    imports.forget_answers(store, PROMOTIONS.name, {n for pair in pairs for n in pair}, FURTHER)
    for past in imports.listing(store):
        if past["kind"] == PROMOTIONS.name and past["has_journal"]:
            with suppress(FileError):  # A damaged journal is reported when it is needed.
                journal = imports.journal(store, past["id"])
                periods = _rewrite(journal, splitter, periods)
                imports.rewrite_journal(store, past["id"], journal)


def _pairs(names: list[str]) -> list[tuple[str, str]]:
    """Return the names that an import now takes for a first and a last day, the likeliest first."""
    meanings = sorted((found, name) for name in names if (found := recognise(name, PROMOTIONS)))
    firsts, lasts = ([n for (_, to), n in meanings if to == side.name] for side in LOADING_DATES)
    return [(first, last) for first in firsts for last in lasts]


class _Splitter:
    """Takes the loading dates out of the JSON of a line's further columns."""

    def __init__(self, pairs: list[tuple[str, str]], stored: list[str]) -> None:
        self._pairs = pairs
        names = {name for pair in pairs for name in pair}
        cells = {v for text in set(stored) for n, v in json.loads(text).items() if n in names}
        dates = [days for cell in cells if (days := _readings(cell, is_last=False))]
        self._orders = [order for order in _ORDERS if all(order in days for days in dates)]
        """These orders of day and month read every stored date. Two lists may leave none."""

    def columns(
        self, texts: import_journal.Values, promo_ids: pd.Series, periods: Mapping[str, _Period]
    ) -> dict[str, import_journal.Values]:
        """Return the values of `custom` and of `loading_days` for each of these lines."""
        both = [self.split(t, periods.get(p)) for t, p in zip(texts, promo_ids, strict=True)]
        custom, loading_days = np.array(both, object).reshape(-1, 2).T
        return {"custom": custom, "loading_days": loading_days}

    def split(self, text: str | None, period: _Period | None) -> tuple[str | None, str | None]:
        """Return the further columns that stay, and the loading days as they are stored."""
        if not (text and period):
            return text, None
        custom = json.loads(text)
        for pair in (pair for pair in self._pairs if custom.keys() >= set(pair)):
            first, last = (custom[name] for name in pair)
            days = self._loading(first, last, *period)
            if days or (says_not_agreed(str(first)) and says_not_agreed(str(last))):
                return promotions.custom_json(custom | dict.fromkeys(pair)), loading_text(days)
        return text, None

    def _loading(self, first: Any, last: Any, start: date, end: date) -> LoadingDays | None:
        """Return the one reading that fits the promotion, if there is just one."""
        firsts, lasts = _readings(first, is_last=False), _readings(last, is_last=True)
        readings = {
            LoadingDays.between(firsts[order], lasts[order], start)
            for order in self._orders or _ORDERS
            if order in firsts and order in lasts
        }
        fitting = [days for days in readings if not days.fault((end - start).days)]
        return fitting[0] if len(fitting) == 1 else None


@cache
def _readings(value: Any, *, is_last: bool) -> dict[str, date]:
    """Return the day that a stored text or number is, by the order of day and month."""
    text = str(value).removesuffix(".0")
    year, week = week_number(text) or (None, 0)
    if year:
        with suppress(InputError):
            day = monday_of(year, week) + timedelta(6 if is_last else 0)
            return dict.fromkeys(_ORDERS, day)
    days = days_by_order(text)
    if "dmy" in days and "." in text[:3]:  # Those who write dates with points put the day first.
        return dict.fromkeys(_ORDERS, days["dmy"])
    return days


def _rewrite(
    journal: Journal, splitter: _Splitter, after: dict[str, _Period]
) -> dict[str, _Period]:
    """Change a journal in place. Given the promotions' dates after it, return those before it."""
    heads, written = journal.tables
    before = dict(after)
    for side, name in enumerate(("start", "end")):
        for promo_id, old in zip(heads.keys["promo_id"], heads.columns[name].old, strict=True):
            if old and promo_id in before:
                day, (start, end) = date.fromisoformat(old), before[promo_id]
                before[promo_id] = (start, day) if side else (day, end)
    if cells := written.columns.get("custom"):
        promo_ids = written.keys["promo_id"]
        old = splitter.columns(cells.old, promo_ids, before)
        new = splitter.columns(cells.new, promo_ids, after)
        for name in new:
            written.columns[name] = Cells.between(old[name], new[name])
    journal.removals = [_split_removal(change, splitter, before) for change in journal.removals]
    return before


def _split_removal(change: Change, splitter: _Splitter, periods: dict[str, _Period]) -> Change:
    if change.table != "lines" or not change.old:
        return change
    custom, days = splitter.split(change.old["custom"], periods.get(change.key["promo_id"]))
    return replace(change, old={**change.old, "custom": custom, "loading_days": days})
