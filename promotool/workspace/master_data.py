"""Products, retailers, events, pre-loading orders and periods, typed one record at a time."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from promotool.domain import codes
from promotool.domain.errors import InputError
from promotool.domain.offers.driver_text import custom_label
from promotool.domain.planning import CUSTOM, EVERY
from promotool.domain.schema import (
    ADJUSTMENTS,
    COMPONENTS,
    LISTINGS,
    OTHER_SKUS,
    PERCENT_OR_UNITS,
    PRELOADS,
    RETAILER,
    SHIP_TO,
    TARGETS,
    UNITS_OR_AMOUNT,
    WEEK,
    Column,
    Kind,
    Type,
)
from promotool.domain.weeks import week_label, week_of
from promotool.domain.wording import counted
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change, between
from promotool.store.dates import week_text
from promotool.store.master_data import aliases, catalogue, inventory, product_codes
from promotool.store.master_data.aliases import Subject
from promotool.store.planning import promotions

from . import components
from .listings_and_adjustments import listings
from .open_file import Workspace
from .promotions.entry import drafting

Record = Mapping[str, Any]
"""This holds values by column name. A week is its number, a day a date, and a blank None."""

_ERP_CODE = Column("erp_code", "ERP code", Type.CODE)
RETAILERS = Kind("retailers", "Retailers", (RETAILER, _ERP_CODE), ("retailer",))
WAREHOUSES = Kind(
    "warehouses",
    "Warehouses",
    (RETAILER, replace(SHIP_TO, required=True), _ERP_CODE),
    ("retailer", "ship_to"),
)
EVENTS = Kind(
    "events", "Events", (Column("name", "Name", Type.TEXT, required=True), WEEK), ("name", "week")
)

_NOUNS = {
    "products": "product",
    "retailers": "retailer",
    "events": "event",
    "preloads": "pre-loading order",
    "exclusions": "exclusion",
}


def noun(kind: Kind) -> str:
    return _NOUNS.get(kind.name) or kind.name.removesuffix("s")


def subject_of(kind: Kind) -> Subject | None:
    """Return "sku" for products and "retailer" for retailers, and None for other kinds.

    History hangs on their codes, which only `renaming` changes.
    """
    return next((subject for subject, table in aliases.TABLES.items() if table == kind.name), None)


def is_referred_to(kind: Kind) -> bool:
    return subject_of(kind) is not None


def has_fixed_key(kind: Kind) -> bool:
    """Say whether history hangs on a record's key, so that changing the record leaves it alone."""
    return is_referred_to(kind) or kind is WAREHOUSES


def records(workspace: Workspace, kind: Kind) -> list[Record]:
    return _records(kind, inventory.rows(workspace.store, kind.table, kind.key))


def retailers(workspace: Workspace) -> list[str]:
    return list(catalogue.retailers(workspace.store))


def find(workspace: Workspace, kind: Kind, like: Record) -> Record | None:
    key = _split(kind, like)[0]
    row = changes.current(workspace.store, kind.table, key)
    return None if row is None else _records(kind, [key | row])[0]


def with_further_columns(kind: Kind, rows: Sequence[Record]) -> Kind:
    """Return the kind with the columns added that the user's import brought along."""
    further = []
    for name in sorted(name for name in set().union(*rows) if name.startswith(CUSTOM)):
        values = {row[name] for row in rows if name in row}
        label = custom_label(name.removeprefix(CUSTOM))
        further.append(Column(name, label, drafting.type_of(values)))
    return replace(kind, columns=(*kind.columns, *further))


def suggestions(workspace: Workspace, kind: Kind) -> dict[str, list[str]]:
    """Return for each column the codes that it may hold, or the texts that it already does."""
    store, rows = workspace.store, records(workspace, kind)
    texts = [c.name for c in kind.columns if c.type is Type.TEXT and c.name != "description"]
    found = {name: sorted({str(row[name]) for row in rows if row.get(name)}) for name in texts}
    if not is_referred_to(kind):
        found |= {"retailer": retailers(workspace), "sku": catalogue.skus(store)}
        found |= catalogue.groups(store)
    return found | dict.fromkeys(OTHER_SKUS, catalogue.skus(store))


def spelled(typed: str, known: Sequence[str]) -> str:
    """Return a code as the file spells it, whatever the case in which it was typed."""
    return codes.spelled(typed, known)


def save(workspace: Workspace, kind: Kind, new: Record, seen: Record | None = None) -> None:
    """Add a record, or change one from the state in which it was `seen`."""
    with workspace.store.writing():
        _check(workspace, kind, new, seen)
        key, row = _split(kind, new)
        old_key, old = _split(kind, seen) if seen else (None, None)
        if key == old_key:
            wanted = between(kind.table, key, old, row)
        else:
            _check_unused(workspace, kind, key)
            if subject_of(kind) == "sku":
                product_codes.refuse_as_sku(workspace.store, key["sku"])
            wanted = [Change(kind.table, old_key, old, None)] if old_key else []
            wanted.append(Change(kind.table, key, None, row))
        label = f"{'Change' if seen else 'Add'} {_named(kind, new)}"
        workspace.act(label, wanted, new.get("reason") or "")


def remove(workspace: Workspace, kind: Kind, seen: Sequence[Record]) -> None:
    what = _named(kind, seen[0]) if len(seen) == 1 else counted(len(seen), noun(kind))
    workspace.act(f"Remove {what}", [Change(kind.table, *_split(kind, r), None) for r in seen])


def _named(kind: Kind, record: Record) -> str:
    parts = (week_label(record[n]) if n == "week" else record.get(n) or "all" for n in kind.key)
    return f"{noun(kind)} {', '.join(map(str, parts))}"


def _check(workspace: Workspace, kind: Kind, record: Record, seen: Record | None) -> None:
    for column in kind.columns:
        if column.required and record.get(column.name) is None:
            raise InputError(f"Fill in {column.label}.")
        column.check(record.get(column.name), "Not saved")
    if reference := record.get("reference_sku"):
        if reference == record["sku"]:
            raise InputError("A product cannot be its own reference SKU.")
        _check_known(reference, catalogue.skus(workspace.store), "product")
    if record.get("end") and record.get("start") and record["end"] < record["start"]:
        raise InputError("The end lies before the start.")
    if not is_referred_to(kind):
        _check_known(record.get("retailer"), retailers(workspace), "retailer")
        _check_known(record.get("sku"), catalogue.skus(workspace.store), "product")
        for level, names in catalogue.groups(workspace.store).items():
            _check_known(record.get(level) and spelled(record[level], names), names, level)
    if kind.name == TARGETS.name and record.get("units") is None and record.get("amount") is None:
        raise InputError(UNITS_OR_AMOUNT)
    _check_rules_of_its_kind(workspace, kind, record, seen)


def _check_rules_of_its_kind(
    workspace: Workspace, kind: Kind, record: Record, seen: Record | None
) -> None:
    if kind.name == ADJUSTMENTS.name and bool(record.get("percent")) == bool(record.get("units")):
        raise InputError(PERCENT_OR_UNITS)
    if kind.name == LISTINGS.name:
        _check_known(record.get("replaces"), catalogue.skus(workspace.store), "product")
        key, row = _split(kind, record)
        listings.review(workspace, [key | row])
    if kind.name == COMPONENTS.name:
        _check_known(record["component"], catalogue.skus(workspace.store), "product")
        replaced = {(seen["sku"], seen["component"]): None} if seen else {}
        quantity = {(record["sku"], record["component"]): record["quantity"]}
        components.review(workspace, replaced | quantity)
    if kind.name == PRELOADS.name:
        _check_order(workspace, record["retailer"], record["sku"], record.get("promo_id"))


def _check_order(workspace: Workspace, retailer: str, sku: str, promo_id: str | None) -> None:
    if promo_id:
        found = promotions.get(workspace.store, promo_id)
        if not (found and found.retailer == retailer and found.line(sku)):
            raise InputError(f"{promo_id} is not a promotion of {sku} at {retailer}.")


def _check_known(code: str | None, known: Sequence[str], what: str) -> None:
    if code and code not in known:
        raise InputError(f"There is no {what} {code}. Check the spelling, or add it first.")


def _check_unused(workspace: Workspace, kind: Kind, key: Record) -> None:
    typed = [codes.folded(part) for part in key.values()]
    for stored in changes.keys(workspace.store, kind.table, kind.key):
        if [codes.folded(part) for part in stored] == typed:
            (existing,) = _records(kind, [dict(zip(kind.key, stored, strict=True))])
            raise InputError(f"The {_named(kind, existing)} is already in the file.")


def _records(kind: Kind, rows: list[dict[str, Any]]) -> list[Record]:
    """Return the records for rows as the file stores them. The rows themselves are changed."""
    days = _days(kind)
    for row in rows:
        for name in kind.key:
            if row[name] == EVERY:
                row[name] = None
        for name in days:
            if row.get(name):
                row[name] = date.fromisoformat(row[name])
        if "week" in row:
            row["week"] = week_of(date.fromisoformat(row["week"]))
        if (attributes := row.pop("attributes", "{}")) != "{}":
            row |= {CUSTOM + name: value for name, value in json.loads(attributes).items()}
    return list(rows)


def _split(kind: Kind, record: Record) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a record's key and its other fields, as the file stores them."""
    row = {c.name: record.get(c.name) for c in kind.columns if not c.name.startswith(CUSTOM)}
    if "week" in row:
        row["week"] = week_text(record["week"])
    row |= {name: record[name].isoformat() for name in _days(kind) if record.get(name)}
    if kind.keeps_further_columns:
        further = {n.removeprefix(CUSTOM): v for n, v in record.items() if n.startswith(CUSTOM)}
        row["attributes"] = promotions.custom_json(further)
    return {name: row.pop(name) or EVERY for name in kind.key}, row


def _days(kind: Kind) -> list[str]:
    return [column.name for column in kind.columns if column.type is Type.DATE]
