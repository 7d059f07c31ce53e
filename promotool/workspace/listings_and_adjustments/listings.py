"""Ending a listing, and the checks on listings that take the rest of the file to see."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from promotool.domain.errors import InputError
from promotool.domain.planning import EVERY
from promotool.domain.schema import LISTINGS, REPLACES_ITSELF
from promotool.domain.weeks import monday
from promotool.domain.wording import first_few
from promotool.store.actuals import weekly_rows
from promotool.store.change_log import changes
from promotool.store.master_data import catalogue, inventory

from ..open_file import Workspace

Row = Mapping[str, Any]
"""This is a listing as the file stores it. A column that it lacks keeps its value."""


def review(workspace: Workspace, new: Sequence[Row]) -> list[str]:
    """Return warnings about these rows, or raise `InputError` if they cannot join the file's."""
    store = workspace.store
    rows = {_key(row): row for row in inventory.rows(store, LISTINGS.table, LISTINGS.key)}
    blank = dict.fromkeys(column.name for column in LISTINGS.columns)
    merged = [{**rows.get(_key(row), blank), **row} for row in new]
    rows |= {_key(row): row for row in merged}
    for row in merged:
        if row["start"] and row["end"] and row["end"] < row["start"]:
            raise InputError(
                f"The listing of {_named(row)} would start on {row['start']}, after its end on "
                f"{row['end']}. Give both dates; a blank end means for good."
            )
    retailers = {retailer for retailer, _ in rows}
    for row in (row for row in merged if row["replaces"]):
        for retailer in retailers if row["retailer"] == EVERY else [row["retailer"]]:
            _check_no_circle(rows, retailer, row["sku"])

    known = {row["replaces"] for row in rows.values()} & {sku for _, sku in rows}
    without_past = [
        f"{row['replaces']} (for {_named(row)})"
        for row in merged
        if row["replaces"]
        and not weekly_rows.series(store, row["retailer"], row["replaces"])
        and row["replaces"] not in known
    ]
    everywhere = [row["sku"] for row in merged if row["retailer"] == EVERY and row["weekly_units"]]
    count = len(catalogue.retailers(store))
    if count <= 1:
        everywhere = []
    groups = {
        "There is no history to take over from": without_past,
        f"An estimate without a retailer counts at each of the {count}": everywhere,
    }
    return [f"{text}: {first_few(names)}." for text, names in groups.items() if names]


def end_before(workspace: Workspace, retailer: str, sku: str, week: int) -> None:
    """End a listing just before a week, as one step that can be undone."""
    key = {"retailer": retailer, "sku": sku}
    new = {"end": (monday(week) - timedelta(days=1)).isoformat()}
    with workspace.store.writing():
        review(workspace, [key | new])
        old = changes.current(workspace.store, LISTINGS.table, key)
        workspace.act(f"Delist {_named(key)}", changes.between(LISTINGS.table, key, old, new))


def _check_no_circle(rows: Mapping[tuple[str, str], Row], retailer: str, first: str) -> None:
    chain, sku = [], first
    while sku and sku not in chain:
        chain.append(sku)
        own, general = (rows.get((at, sku), {}).get("replaces") for at in (retailer, EVERY))
        sku = own or general or ""
    if sku == first:
        circle = f"These SKUs would replace each other in a circle: {', '.join(chain)}."
        raise InputError(circle if len(chain) > 1 else REPLACES_ITSELF)


def _key(row: Row) -> tuple[str, str]:
    return row["retailer"], row["sku"]


def _named(row: Row) -> str:
    return f"{row['sku']} at {row['retailer'] or 'every retailer'}"
