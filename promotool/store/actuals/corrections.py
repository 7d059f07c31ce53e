"""The corrections of sales and shipments. `originals` lays them over the imported rows."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from promotool.domain.actuals.corrections import CorrectedWeek

from ..connection import Row, Store
from ..dates import week_sql, week_text
from .weekly_rows import Series

_WEEK = f"{week_sql('week')}, old_units, old_other, new_units, new_other, shift, factor"


def begin(store: Store, label: str) -> int:
    """Add a correction that is not yet applied, and return its number."""
    return store.add("corrections", {"label": label, "applied": 0})


def add(
    store: Store, number: int, history: str, key: Series, weeks: Sequence[CorrectedWeek]
) -> None:
    """Note what a correction does to one series, under the names that it was imported with."""
    store.run_many(
        "INSERT INTO corrected_weeks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
        (
            (number, history, *key, week_text(one.week), *one.old, *one.new, one.shift, one.factor)
            for one in weeks
        ),
    )


def of_series(store: Store, history: str, key: Series) -> dict[int, list[CorrectedWeek]]:
    """Return the weeks of each applied correction of a series by its number, oldest first."""
    rows = store.run(
        f"""SELECT id, {_WEEK} FROM corrected_weeks JOIN corrections ON id = correction_id
        WHERE retailer = ? AND sku = ? AND history = ? AND applied AND lapsed_in IS NULL
        ORDER BY id""",
        (*key, history),
    )
    return {
        number: [CorrectedWeek(row[1], row[2:4], row[4:6], *row[6:]) for row in own]
        for number, own in groupby(rows, key=lambda row: row[0])
    }


def series_of(store: Store, number: int | None = None) -> list[tuple[str, Series]]:
    """Return the histories and series of one correction, or by default of all that are applied."""
    rows = store.run(
        """SELECT DISTINCT history, retailer, sku
        FROM corrections JOIN corrected_weeks ON correction_id = id
        WHERE id = ?1 OR ?1 IS NULL AND applied""",
        (number,),
    )
    return [(history, (retailer, sku)) for history, retailer, sku in rows]


def lapse(
    store: Store, history: str, weeks: Iterable[tuple[int, Series, int]], import_id: int
) -> None:
    """Let single weeks, each given by its correction and series, count no more."""
    store.run_many(
        """UPDATE corrected_weeks SET lapsed_in = ?
        WHERE (correction_id, history, retailer, sku, week) = (?, ?, ?, ?, ?)""",
        ((import_id, number, history, *key, week_text(week)) for number, key, week in weeks),
    )


def revive(store: Store, import_id: int) -> None:
    """Let the weeks count again that lapsed with an import."""
    store.run("UPDATE corrected_weeks SET lapsed_in = NULL WHERE lapsed_in = ?", (import_id,))


def later_on_same_weeks(store: Store, number: int) -> str | None:
    """Return the label of the last later correction that is applied and shares a week."""
    label: str | None = store.value(
        f"""SELECT label FROM corrections WHERE id > ?1 AND applied AND EXISTS (
            SELECT 1 FROM corrected_weeks AS a
            JOIN corrected_weeks AS b USING (history, retailer, sku)
            WHERE a.correction_id = ?1 AND b.correction_id = corrections.id
                AND (b.week IN (a.week, {_landing("a")}) OR a.week = {_landing("b")})
        ) ORDER BY id DESC""",
        (number,),
    )
    return label


def _landing(row: str) -> str:
    return f"date({row}.week, (7 * {row}.shift) || ' days')"


def applied(store: Store) -> list[Row]:
    """Return the applied corrections, newest first, with when and by whom they were applied."""
    return store.rows(
        """SELECT c.id, c.label, at, person, max(action_id) FROM corrections AS c
        JOIN changes ON subject = 'corrections' AND json_extract(key, '$.id') = c.id
        JOIN actions ON actions.id = action_id
        WHERE applied AND EXISTS (SELECT 1 FROM corrected_weeks WHERE correction_id = c.id)
        GROUP BY c.id ORDER BY c.id DESC"""
    )
