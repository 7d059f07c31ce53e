"""Promotions, their lines and their edits, one promotion at a time."""

import json
from collections.abc import Iterable, Mapping
from datetime import date

import pandas as pd

from promotool.domain.promotions import EARLIEST_ORDER, Edit, Line, Promotion, Value
from promotool.domain.schema import DRIVERS, TERMS

from ..change_log.changes import Change, between
from ..connection import Row, Store
from ..dates import loading_of, loading_sql, loading_text

VALUE_NAMES = tuple(column.name for column in DRIVERS + TERMS)


def get(store: Store, promo_id: str) -> Promotion | None:
    rows = store.rows(
        "SELECT * FROM promotions JOIN lines USING (promo_id) WHERE promo_id = ? ORDER BY sku",
        (promo_id,),
    )
    return _promotion(rows) if rows else None


def of_sku(store: Store, retailer: str, sku: str, before: date) -> list[Promotion]:
    """Return a SKU's Final promotions from before a day, latest first, with that line only."""
    rows = store.rows(
        "SELECT * FROM promotions JOIN lines USING (promo_id) WHERE retailer = ? AND sku = ? "
        "AND start < ? AND status = 'Final' ORDER BY start DESC",
        (retailer, sku, before.isoformat()),
    )
    return [_promotion([row]) for row in rows]


def _promotion(rows: list[Row]) -> Promotion:
    head = rows[0]
    return Promotion(
        head["promo_id"],
        head["retailer"],
        date.fromisoformat(head["start"]),
        date.fromisoformat(head["end"]),
        head["status"],
        head["description"] or "",
        tuple(map(_line, rows)),
        head["owner"] or "",
        head["scenario"] or "",
    )


def _line(row: Row) -> Line:
    values = {name: row[name] for name in VALUE_NAMES if row[name] is not None}
    custom, loading = json.loads(row["custom"]), loading_of(row["loading_days"])
    return Line(row["sku"], values, custom, bool(row["done"]), row["excluded"], loading)


def ids(store: Store) -> list[str]:
    return store.values("SELECT promo_id FROM promotions")


def texts(store: Store, column: str) -> list[str]:
    """Return the texts in a column of the promotions that are not deleted."""
    return store.values(
        f"""SELECT DISTINCT {column} FROM promotions WHERE {column} NOTNULL AND status != 'Deleted'
        ORDER BY {column} COLLATE NOCASE"""
    )


def latest_heads(store: Store, retailer: str, most: int) -> list[tuple[date, str | None]]:
    """Return the first day and the owner of a retailer's latest Final promotions."""
    rows = store.run(
        """SELECT start, owner FROM promotions WHERE retailer = ? AND status = 'Final'
        ORDER BY start DESC LIMIT ?""",
        (retailer, most),
    )
    return [(date.fromisoformat(start), owner) for start, owner in rows]


def in_scenarios(store: Store, ending_from: date) -> list[tuple[str, str]]:
    """Return the id and the scenario, or "", of each Draft that ends on or after a day."""
    return store.run(
        """SELECT promo_id, ifnull(scenario, '') FROM promotions
        WHERE status = 'Draft' AND "end" >= ? ORDER BY start, promo_id""",
        (ending_from.isoformat(),),
    )


def last_day(store: Store, not_after: date) -> date | None:
    """Return the last shop-floor day of any promotion that is not deleted or in a scenario.

    A scenario for next year must not lengthen this week's export.
    """
    sql = """SELECT max("end") FROM promotions
        WHERE (status = 'Final' OR status = 'Draft' AND scenario ISNULL) AND "end" <= ?"""
    last = store.value(sql, (not_after.isoformat(),))
    return last and date.fromisoformat(last)


def loading_in(store: Store, retailer: str, sku: str, week: str) -> list[str]:
    """Return the promotions of a SKU for which an order in this week may be meant."""
    return store.values(
        f"""SELECT promo_id FROM promotions JOIN lines USING (promo_id)
        WHERE retailer = ?1 AND sku = ?2 AND status != 'Deleted' AND (
            ?3 BETWEEN date(start, ?4) AND "end"
            OR ?3 BETWEEN date({loading_sql("first")}, '-6 days') AND {loading_sql("last")}
        )""",
        (retailer, sku, week, f"-{7 * (EARLIEST_ORDER + 1) - 1} days"),
    )


def edits(store: Store, promo_id: str) -> dict[str, dict[int, Edit]]:
    """Return a promotion's edits by SKU and offset from week n."""
    found: dict[str, dict[int, Edit]] = {}
    sql = 'SELECT sku, "offset", units, stale, reason FROM edits WHERE promo_id = ?'
    for sku, offset, units, stale, reason in store.run(sql, (promo_id,)):
        found.setdefault(sku, {})[offset] = Edit(units, bool(stale), reason)
    return found


def edit_key(promo_id: str, sku: str, offset: int) -> Row:
    return {"promo_id": promo_id, "sku": sku, "offset": offset}


def custom_json(values: Mapping[str, Value]) -> str:
    given = {name: value for name, value in values.items() if value is not None}
    return json.dumps(given, sort_keys=True, ensure_ascii=False)


def differences(old: Promotion | None, new: Promotion) -> list[Change]:
    """Return the changes that turn one state of a promotion into another."""
    key = {"promo_id": new.promo_id}
    changes = between("promotions", key, _head_row(old) if old else None, _head_row(new))
    before = {line.sku: _line_row(line) for line in old.lines} if old else {}
    after = {line.sku: _line_row(line) for line in new.lines}
    for sku in after | before:
        changes += between("lines", {**key, "sku": sku}, before.get(sku), after.get(sku))
    return changes


def _head_row(promotion: Promotion) -> Row:
    return {
        "retailer": promotion.retailer,
        "start": promotion.start.isoformat(),
        "end": promotion.end.isoformat(),
        "status": promotion.status,
        "description": promotion.description or None,
        "owner": promotion.owner or None,
        "scenario": promotion.scenario or None,
    }


def _line_row(line: Line) -> Row:
    return {
        **{name: line.values.get(name) for name in VALUE_NAMES},
        "custom": custom_json(line.custom),
        "done": int(line.done),
        "excluded": line.excluded,
        "loading_days": loading_text(line.loading),
    }


def note_changed(store: Store, promo_ids: Iterable[str], action_id: int) -> None:
    store.run_many(
        "INSERT INTO trails (promo_id, created_in, changed_in) "
        "SELECT promo_id, ?, ? FROM promotions WHERE promo_id = ? "
        "ON CONFLICT DO UPDATE SET changed_in = excluded.changed_in",
        ((action_id, action_id, promo_id) for promo_id in promo_ids),
    )


def note_moved(store: Store, promo_ids: Iterable[str]) -> None:
    """Note that the ERP no longer has these promotions' latest figures."""
    store.run_many(
        "UPDATE trails SET export_state = 'changed' WHERE promo_id = ? AND export_state != 'never'",
        zip(promo_ids),
    )


def retailers_of(store: Store, promo_ids: Iterable[str]) -> dict[str, str]:
    """Return the retailer of each of these promotions that is still in the file."""
    among = "promo_id IN (SELECT value FROM json_each(?))"
    sql = f"SELECT promo_id, retailer FROM promotions WHERE {among}"
    return dict(store.run(sql, (json.dumps(list(promo_ids)),)))


def heads(store: Store) -> pd.DataFrame:
    return store.frame('SELECT promo_id, retailer, start, "end", status FROM promotions')
