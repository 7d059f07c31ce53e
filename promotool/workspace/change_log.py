"""The log in a planner's words: an entry for each figure that changed."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby, islice
from typing import Any

from promotool.domain.offers.driver_text import custom_label
from promotool.domain.promotions import Promotion
from promotool.domain.schema import KINDS, Type
from promotool.domain.weeks import offset_label, week_label, week_of
from promotool.domain.wording import counted
from promotool.store.change_log import log
from promotool.store.change_log.changes import Change
from promotool.store.dates import loading_of
from promotool.store.planning import promotions

from .open_file import Workspace

_COLUMNS = {column.name: column for kind in KINDS.values() for column in kind.columns}
_LABELS = {name: column.label for name, column in _COLUMNS.items()} | {
    "erp_code": "ERP code",
    "excluded": "Excluded from training",
    "stale": "Edits need another look",
    "applies": "Applies",
    "share": "Share %",
    "loading_days": "Loading",
}
_FLAGS = {"done", "stale", "applies", "applied"} | {
    n for n, c in _COLUMNS.items() if c.type is Type.FLAG
}
_SETTINGS = {
    "country": "Country",
    "smoothing": "Baseline smoothing",
    "model": "Model in use",
    "currency": "Currency",
    "company": "Company",
    "complete_weeks": "Weeks with a complete calendar",
    "shipment_unit": "Shipments are in",
}
_BAGS = ("custom", "attributes")
_SUBJECTS = {
    "promotions": "Promotion",
    "lines": "Line",
    "products": "Product",
    "retailers": "Retailer {retailer}",
    "warehouses": "Warehouse {ship_to} of {retailer}",
    "warehouse_shares": "Share of warehouse {ship_to} at {retailer}",
    "events": "Event {name}, {week}",
    "preloads": "Pre-loading order of {retailer}, {week}",
    "edits": "DP figure, week {offset}",
    "overrides": "DP total at {retailer}, {week}",
    "pairs": "Cannibalization of {victim} by {source} at {retailer}",
    "loading": "Loading of {loading_group} at {retailer}, week {offset}",
    "export_profiles": "Export profile {name}",
    "listing_periods": "Listing at {retailer}",
    "adjustments": "Adjustment at {retailer}, from {start}",
    "exclusions": "Excluded weeks at {retailer}, from {start}",
    "budgets": "Budget for {brand} at {retailer}, from {start}",
    "targets": "Target for {brand} in {category} at {retailer}, from {start}",
    "prices": "Prices at {retailer}, from {start}",
    "components": "Component {component}",
    "versions": "Version of the plan",
    "corrections": "Correction of the history",
    "dismissals": "Dismissal at {retailer}, {week}",
}
_CONSEQUENCES = ({"done": 0}, {"stale": 1})
_WITHOUT_EDIT = "the model's"


@dataclass(frozen=True)
class Difference:
    """One figure that changed.

    `old` and `new` are a text, number, date or None. For a whole row they are its values by label.
    """

    what: str = ""
    old: Any = None
    new: Any = None
    promo_id: str = ""
    sku: str = ""


@dataclass(frozen=True)
class Entry:
    at: str
    person: str
    action: str
    reason: str
    difference: Difference


def latest(
    workspace: Workspace, limit: int, promo_id: str = "", *, moving: bool = False
) -> tuple[list[Entry], bool]:
    """Return the latest entries, newest first, and whether there are older ones.

    `moving` keeps only what moves the forecast.
    """
    rows = list(log.latest(workspace.store, limit + 1, promo_id, moving=moving))
    entries = (
        Entry(row.at, row.person, row.label, row.reason or "", difference)
        for row in _without_consequences(rows)
        for difference in (
            _differences(row.change, moving) if row.change else [Difference(promo_id=promo_id)]
        )
    )
    # Each edited week of a line is flagged by a change of its own, which is one piece of news.
    found = [entry for entry, _ in islice(groupby(entries), limit + 1)]
    return found[:limit], max(len(rows), len(found)) > limit


def _without_consequences(rows: list[log.Logged]) -> list[log.Logged]:
    """Leave out the cleared ticks and flagged edits that merely follow from a change."""

    def action(row: log.Logged) -> tuple[object, ...]:
        return row.action_id, row.change and row.change.promo_id

    def follows(row: log.Logged) -> bool:
        return bool(row.change and row.change.old and row.change.new in _CONSEQUENCES)

    causes = {action(row) for row in rows if not follows(row)}
    return [row for row in rows if not (follows(row) and action(row) in causes)]


def between(old: Promotion, new: Promotion) -> list[Difference]:
    changes = promotions.differences(old, new)
    return [difference for change in changes for difference in _differences(change, False)]


def _differences(change: Change, moving: bool) -> Iterator[Difference]:
    table, key, old, new = change.table, change.key, change.old, change.new
    place = change.promo_id or "", key.get("sku", "")
    if table == "settings":
        name = key["name"]
        yield Difference(_SETTINGS.get(name, name), *(_setting(name, row) for row in (old, new)))
    elif table in ("edits", "overrides") and (old is None or new is None or "units" in new):
        figures = (row["units"] if row else _WITHOUT_EDIT for row in (old, new))
        yield Difference(subject(table, key), next(figures), next(figures), *place)
    elif table == "conflicts":
        yield Difference(
            f"Conflict with an import {'reopened' if None in (new or {}).values() else 'settled'}"
        )
    elif table == "overrides":
        yield Difference(f"{subject(table, key)}: its promotions changed", None, None, *place)
    elif old is None or new is None:
        what = f"{subject(table, key)} {'added' if old is None else 'removed'}"
        yield Difference(what, _given(old), _given(new), *place)
    else:
        is_evident = table in ("promotions", "lines", "products", "aliases") or "stale" in new
        prefix = "" if is_evident else f"{subject(table, key)}: "
        names = [n for n in new if not moving or Change(table, key, {}, {n: 0}).moves_forecast]
        before, after = (worded({n: row[n] for n in names}) for row in (old, new))
        labels = [label for label in after | before if before.get(label) != after.get(label)]
        if table == "promotions" and _is_moved(before, after):
            labels.remove(_LABELS["end"])
        for label in labels:
            yield Difference(prefix + label, before.get(label), after.get(label), *place)
        if not labels:
            yield Difference(f"{subject(table, key)} changed", None, None, *place)


def _is_moved(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """Say whether the end has only followed the start."""
    start, end = _LABELS["start"], _LABELS["end"]
    is_dated = start in after and end in after and after[end] != before[end]
    return is_dated and after[end] - after[start] == before[end] - before[start]


def subject(table: str, key: Mapping[str, Any]) -> str:
    """Name a row by its key, apart from its promotion and SKU."""
    parts = {name: value or "all" for name, value in key.items()}
    if "offset" in key:
        parts["offset"] = offset_label(key["offset"])
    if "week" in key:
        parts["week"] = week_label(week_of(date.fromisoformat(key["week"])))
    return _SUBJECTS.get(table, custom_label(table)).format_map(parts)


def _setting(name: str, row: Mapping[str, Any] | None) -> Any:
    value = row["value"] if row else None
    return f"no. {value}" if name == "model" and value else value


def _given(row: Mapping[str, Any] | None) -> dict[str, Any]:
    return {label: v for label, v in worded(row or {}).items() if v not in (None, "no")}


def worded(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row's values by label, without the unreadable body of an export profile."""
    by_label: dict[str, Any] = {}
    for name, value in row.items():
        if name in _BAGS:
            by_label |= {custom_label(n): _value("", v) for n, v in json.loads(value).items()}
        elif name != "body":
            by_label[_LABELS.get(name) or custom_label(name)] = _value(name, value)
    return by_label


def _value(name: str, value: Any) -> Any:
    if name in _FLAGS or isinstance(value, bool):
        return "yes" if value else "no"
    if name in ("start", "end") and value:
        return date.fromisoformat(value)
    if name == "loading_days" and (days := loading_of(value)):
        return f"from {_from_start(days.first)} to {_from_start(days.last)}"
    return 100 * value if name == "share" else value


def _from_start(days: int) -> str:
    if not days:
        return "the start"
    return f"{counted(abs(days), 'day')} {'before' if days < 0 else 'after'} the start"
