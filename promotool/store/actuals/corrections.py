"""Corrections of sales and shipments, kept with the rows that they replaced."""

from collections.abc import Mapping

from ..connection import Row, Store
from ..dates import week_sql, week_text
from .volumes import MEASURES

Weeks = Mapping[int, tuple[float | None, float | None]]
"""This holds one series by week: the units, and the price or the ERP's baseline."""

_STATES = {
    False: ("had_row", "old_units", "old_other"),
    True: ("has_row", "new_units", "new_other"),
}
_OWN = "correction_id = ?1 AND history = ?2"
_CELL = "retailer, sku, week"


def series(store: Store, retailer: str, sku: str) -> list[tuple[str, str]]:
    """Return the series that have history. An empty retailer or SKU means every one."""
    sql = "SELECT retailer, sku FROM listings WHERE ?1 IN ('', retailer) AND ?2 IN ('', sku)"
    return store.run(sql, (retailer, sku))


def _rows(history: str) -> str:
    # CROSS JOIN keeps the order: a look-up for each series, not a walk through millions of weeks.
    return f"""FROM listings AS l CROSS JOIN {history} USING (retailer, sku)
        WHERE ?1 IN ('', l.retailer) AND ?2 IN ('', l.sku)"""


def count_rows(store: Store, history: str, retailer: str, sku: str, weeks: range | None) -> int:
    """Count the rows of sales or shipments in these weeks, or in all weeks if None."""
    ends = () if weeks is None else (week_text(weeks.start), week_text(weeks.stop))
    sql = f"SELECT count(*) {_rows(history)} {'AND week >= ?3 AND week < ?4' if ends else ''}"
    return int(store.value(sql, (retailer, sku, *ends)))


def extent(store: Store, history: str, retailer: str, sku: str) -> tuple[int, int]:
    """Return the first and last week with actuals, of which there must be some."""
    ends = f"{week_sql('min(week)')}, {week_sql('max(week)')}"
    return store.run(f"SELECT {ends} {_rows(history)} AND units IS NOT NULL", (retailer, sku))[0]


def weeks_of(store: Store, history: str, retailer: str, sku: str) -> Weeks:
    sql = f"""SELECT {week_sql("week")}, {", ".join(MEASURES[history])} FROM {history}
        WHERE retailer = ? AND sku = ?"""
    return {week: (units, other) for week, units, other in store.run(sql, (retailer, sku))}


def begin(store: Store, label: str) -> int:
    """Add a correction that is not yet applied, and return its number."""
    return store.add("corrections", {"label": label, "applied": 0})


def add(
    store: Store, number: int, history: str, key: tuple[str, str], old: Weeks, new: Weeks
) -> int:
    """Note the weeks of one series that differ, and return how many do."""
    differing = sorted(week for week in {*old, *new} if old.get(week) != new.get(week))
    store.run_many(
        "INSERT INTO corrected_weeks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (number, history, *key, week_text(week), *_state(old, week), *_state(new, week))
            for week in differing
        ),
    )
    return len(differing)


def _state(rows: Weeks, week: int) -> tuple[bool, float | None, float | None]:
    return week in rows, *rows.get(week, (None, None))


def carry_out(store: Store, number: int, *, applied: bool) -> None:
    """Write a correction's new rows, or its old ones back, except where they changed since."""
    is_row, units, other = _STATES[applied]
    own_series = "SELECT DISTINCT retailer, sku FROM corrected_weeks WHERE correction_id = ?"
    store.run(f"INSERT OR IGNORE INTO listings (retailer, sku) {own_series}", (number,))
    for history, measures in MEASURES.items():
        untouched = f"FROM corrected_weeks AS c WHERE {_OWN} AND {_holds(history, not applied)}"
        vacated = f"SELECT {_CELL} {untouched} AND NOT {is_row}"
        store.run(f"DELETE FROM {history} WHERE ({_CELL}) IN ({vacated})", (number, history))
        store.run(
            f"INSERT OR REPLACE INTO {history} ({_CELL}, {', '.join(measures)}) "
            f"SELECT {_CELL}, {units}, {other} {untouched} AND {is_row}",
            (number, history),
        )
    renew_listings(store, store.run(own_series, (number,)))


def _holds(history: str, applied: bool) -> str:
    """Return SQL for whether the file has the row `c` as with, or without, the correction."""
    is_row, units, other = _STATES[applied]
    row = f"SELECT 1 FROM {history} AS h WHERE ({_CELL}) = (c.retailer, c.sku, c.week)"
    same = f"h.units IS {units} AND h.{MEASURES[history][1]} IS {other}"
    return f"iif({is_row}, EXISTS ({row} AND {same}), NOT EXISTS ({row}))"


def changed_since(store: Store, number: int) -> int:
    """Count the weeks of an applied correction that no longer hold what it wrote."""
    sql = "SELECT count(*) FROM corrected_weeks AS c WHERE {} AND NOT {}"
    return sum(
        store.value(sql.format(_OWN, _holds(history, True)), (number, history))
        for history in MEASURES
    )


def later_on_same_weeks(store: Store, number: int) -> str | None:
    """Return the label of the last later correction that is applied and shares a week."""
    label: str | None = store.value(
        f"""SELECT label FROM corrections WHERE id > ?1 AND applied AND EXISTS (
            SELECT 1 FROM corrected_weeks AS a JOIN corrected_weeks AS b USING (history, {_CELL})
            WHERE a.correction_id = ?1 AND b.correction_id = corrections.id
        ) ORDER BY id DESC""",
        (number,),
    )
    return label


def applied(store: Store) -> list[Row]:
    """Return the applied corrections, newest first, with when and by whom they were applied."""
    return store.rows(
        """SELECT c.id, c.label, at, person, max(action_id) FROM corrections AS c
        JOIN changes ON subject = 'corrections' AND json_extract(key, '$.id') = c.id
        JOIN actions ON actions.id = action_id
        WHERE applied AND EXISTS (SELECT 1 FROM corrected_weeks WHERE correction_id = c.id)
        GROUP BY c.id ORDER BY c.id DESC"""
    )


def renew_listings(store: Store, keys: list[tuple[str, str]]) -> None:
    """Make these series' last weeks true again, and drop those that are left without rows."""
    own = "WHERE retailer = ?1 AND sku = ?2"
    lasts = (f"SELECT max(week) AS week FROM {h} {own} AND units IS NOT NULL" for h in MEASURES)
    last = f"SELECT max(week) FROM ({' UNION ALL '.join(lasts)})"
    store.run_many(f"UPDATE listings SET last_week = ({last}) {own}", keys)
    empty = " AND ".join(f"NOT EXISTS (SELECT 1 FROM {history} {own})" for history in MEASURES)
    store.run_many(f"DELETE FROM listings {own} AND {empty}", keys)
