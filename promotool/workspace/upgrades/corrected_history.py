"""Recovers the imported rows of corrected series, which formats before 11 wrote over."""

from promotool.domain.actuals.corrections import BLANK
from promotool.store import Store
from promotool.store.actuals import corrections, weekly_rows
from promotool.store.actuals.originals import TABLES, Originals

_BEFORE_THE_UPGRADE = 0
"""This stands for the unknown import that replaced a corrected week."""


def set_apart(store: Store) -> None:
    """Take each correction back in the imported rows, except where an import has replaced it."""
    originals = Originals(store)
    for history, key in corrections.series_of(store):
        originals.set_apart([key])
        rows, replaced = dict(originals.imported(history, key)), []
        for number, weeks in reversed(corrections.of_series(store, history, key).items()):
            for one in weeks:
                if rows.get(one.week, BLANK) == one.new:
                    rows[one.week] = one.old
                else:
                    replaced.append((number, key, one.week))
        earlier = {week: row for week, row in rows.items() if row != BLANK}
        weekly_rows.replace(store, history, key, earlier, TABLES[history])
        corrections.lapse(store, history, replaced, _BEFORE_THE_UPGRADE)
