"""Merging two retailers or two SKUs.

Their imported rows stay as they came. The history is joined from those, and the plans are joined
here by the same rules as their sources will be at each later import.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from promotool.domain.actuals.corrections import times
from promotool.domain.planning import SERIES
from promotool.domain.weeks import QUARTER, week_of

from ..actuals import coverage, weekly_rows
from ..actuals.originals import Originals
from ..actuals.weekly_rows import MEASURES
from ..connection import Row, Store
from ..importing import source_rows
from . import aliases, components, joining, merged_listings, merges, references, twins
from .aliases import Subject
from .merged_figures import Cell, Figure, TypedFigures
from .merges import Merge, Names
from .renaming import OTHER, scope

_WEEKS_WEIGHED = 2 * QUARTER
"""Half a year's volume gives a name's share of the merged series, whatever was promoted."""


def merge(
    store: Store, action_id: int, subject: Subject, wanted: Merge, forecast: Mapping[Cell, Figure]
) -> None:
    """Make a merge whose names are those in use. `forecast` is what `TypedFigures` asks for."""
    typed = TypedFigures(store, wanted)
    old, into, originals = wanted.former, wanted.kept, Originals(store)
    names, calendars = originals.names, [_calendar(store, subject, name) for name in (into, old)]
    own = {originals.present(key) for key in originals.series(*scope(subject, old))}
    both = own | {(into, sku) if subject == "retailer" else (at, into) for at, sku in own}
    originals.set_apart(both)
    _reopen_reviews(store, subject, old, into)
    if wanted.add_up:
        _weigh_adjustments(store, names, subject, wanted)
    merged_listings.make_explicit(store, subject, old, into)
    _convert_orders(store, names, wanted)
    for history in MEASURES:
        store.run_many(f"DELETE FROM {history} WHERE retailer = ? AND sku = ?", own)
    move(store, wanted)
    drop_what_names_itself(store, subject, into)
    former, kept = (names.last_kept(subject, name) for name in (old, into))
    merges.add(store, action_id, replace(wanted, former=former, kept=kept))
    aliases.remember(store, subject, old, into)
    originals = Originals(store)
    # Joined warehouses may show other weeks as late, in any of the retailer's series.
    originals.renew(both | originals.in_use(into) if subject == "retailer" else both)
    for twin in twins.merges_of(originals.names, *calendars):
        move(store, twin)
        merges.add(store, action_id, twin)
    typed.write(Names(store), forecast)


def _calendar(store: Store, subject: Subject, name: str) -> list[twins.Calendared]:
    """Return the promotions of a retailer, or those that have a SKU."""
    rows = store.rows(
        f"""SELECT promotions.*, json_group_array(sku) AS skus
        FROM promotions JOIN lines USING (promo_id)
        GROUP BY promo_id HAVING max({subject} = ?) ORDER BY promo_id""",
        (name,),
    )
    return [twins.Calendared(row["promo_id"], row, json.loads(row["skus"])) for row in rows]


def _reopen_reviews(store: Store, subject: Subject, old: str, new: str) -> None:
    """Ask for a new review where two series become one, since a DP figure was for only one."""
    other = OTHER[subject]
    sold = f"SELECT {other} FROM listings WHERE {subject} = "
    merged = f"""(promo_id, sku) IN (
        SELECT promo_id, sku FROM promotions JOIN lines USING (promo_id)
        WHERE {subject} IN (?1, ?2) AND {other} IN ({sold} ?1 INTERSECT {sold} ?2)
            AND "end" >= (SELECT max(last_week) FROM listings)
    )"""
    store.run(f"UPDATE edits SET stale = 1 WHERE {merged}", (old, new))
    store.run(f"UPDATE lines SET done = 0 WHERE {merged}", (old, new))


def _weigh_adjustments(store: Store, names: Names, subject: Subject, wanted: Merge) -> None:
    """Scale each percentage to the merged series, of which it was meant for only a part."""
    present = coverage.history_end(store) or 0
    sql = f"SELECT * FROM adjustments WHERE {subject} IN (?, ?) AND percent NOTNULL"
    for row in store.rows(sql, (wanted.former, wanted.kept)):
        last = min(week_of(date.fromisoformat(row["end"])), present) if row["end"] else present
        weeks = range(last - _WEEKS_WEIGHED + 1, last + 1)
        volumes = _volumes(store, names, wanted, row, weeks)
        # A kept name without volume is a new code, and its adjustment is for what it takes over.
        if volumes[wanted.kept] > 0:
            share = max(volumes[row[subject]], 0) / sum(max(v, 0) for v in volumes.values())
            key = {name: row[name] for name in (*SERIES, "start")}
            _update(store, "adjustments", key, {"percent": times(row["percent"], share)})
            retailers, skus = (names.members(name, row[name]) for name in SERIES)
            source_rows.weigh(store, retailers, skus, row["start"], share)


def _volumes(store: Store, names: Names, wanted: Merge, row: Row, weeks: range) -> dict[str, float]:
    """Return what each of the two names sold where a row applies, or else what each shipped."""
    found: dict[str, dict[str, float]] = {history: defaultdict(float) for history in MEASURES}
    for name in (wanted.former, wanted.kept):
        at = row | {wanted.subject: name}
        for key in weekly_rows.series(store, at["retailer"], at["sku"]):
            sold, shipped = (weekly_rows.total(store, h, *key, weeks) for h in MEASURES)
            is_converted = shipped and name == wanted.former
            found["sales"][name] += sold
            found["shipments"][name] += shipped * (
                names.shipment_factor(wanted, *key) if is_converted else 1
            )
    return max(found.values(), key=lambda volumes: sum(v > 0 for v in volumes.values()))


def _convert_orders(store: Store, names: Names, wanted: Merge) -> None:
    """Bring the former name's announced orders to the unit of the kept one's shipments."""
    for row in store.rows(f"SELECT * FROM preloads WHERE {wanted.subject} = ?", (wanted.former,)):
        factor = names.shipment_factor(wanted, row["retailer"], row["sku"])
        key = {name: row[name] for name in (*SERIES, "week")}
        _update(store, "preloads", key, joining.converted("preloads", row, factor))


def move(store: Store, wanted: Merge) -> None:
    """Give the former name's rows to the kept one, and join those that then have the same key."""
    subject, old, into = wanted.subject, wanted.former, wanted.kept
    if subject == "retailer":
        # The shares of a loading profile belong together.
        own = "SELECT loading_group FROM loading WHERE retailer = ?2"
        sql = f"DELETE FROM loading WHERE retailer = ?1 AND loading_group IN ({own})"
        store.run(sql, (old, into))
    if subject == "sku":
        components.prepare_merge(store, old, into)
        store.run("UPDATE listing_periods SET replaces = ?2 WHERE replaces = ?1", (old, into))
    for one in references.to(store, subject):
        if one.column == subject and subject in one.key and one.table in joining.TABLES:
            sql = f"SELECT * FROM {one.table} WHERE {subject} = ?"
            kept = {tuple(map(row.get, one.key)): row for row in store.rows(sql, (into,))}
            for row in (row | {subject: into} for row in store.rows(sql, (old,))):
                if twin := kept.get(tuple(map(row.get, one.key))):
                    key = {name: row[name] for name in one.key}
                    _update(store, one.table, key, joining.joined(one.table, twin, row, wanted))
    references.repoint(store, subject, old, into)


def drop_what_names_itself(store: Store, subject: Subject, into: str) -> None:
    store.run("DELETE FROM pairs WHERE source = victim")
    store.run("UPDATE products SET reference_sku = NULL WHERE reference_sku = sku")
    store.run("UPDATE listing_periods SET start = NULL, replaces = NULL WHERE replaces = sku")
    merged_listings.drop_blank(store, subject, into)


def _update(store: Store, table: str, key: Row, row: Row) -> None:
    fields = {name: value for name, value in row.items() if name not in key}
    assignments = ", ".join(f'"{name}" = ?' for name in fields)
    where = " AND ".join(f'"{name}" = ?' for name in key)
    store.run(f"UPDATE {table} SET {assignments} WHERE {where}", [*fields.values(), *key.values()])
