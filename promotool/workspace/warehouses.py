"""The retailers' warehouses: their shares of the forecast, and splitting an export over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain import arrays
from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio
from promotool.domain.errors import InputError
from promotool.domain.planning import EVERY
from promotool.domain.rounding import whole_parts
from promotool.domain.weeks import week_label
from promotool.history.warehouse_shares import WEEKS_READ, recent_shares
from promotool.store.actuals import warehouse_history
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change, between
from promotool.store.dates import week_text
from promotool.store.master_data import catalogue
from promotool.store.master_data.merges import Names
from promotool.store.planning import warehouses
from promotool.store.planning.warehouses import TypedShare as TypedShare

from .open_file import Workspace

_WHOLE = 100.0
_SLACK = 1e-6
"""Percentages may add up to this much over 100, by the noise of floating point."""


@dataclass(frozen=True)
class RecentShares:
    """What a retailer's shipments show. The arrays have a column for each of its `warehouses`."""

    warehouses: list[str]
    by_sku: Mapping[str, Floats]
    overall: Floats
    """These are all 0 if no warehouse has had shipments."""
    is_closed: Flags
    last_weeks: list[int | None]
    """The last week in which each received anything, among those that were looked at."""

    def of(self, skus: Sequence[str]) -> Floats:
        """Return SKUs by warehouses. A SKU without shipments has the retailer's shares."""
        return np.array([self.by_sku.get(sku, self.overall) for sku in skus]).reshape(len(skus), -1)


def erp_codes(workspace: Workspace, retailer: str) -> dict[str, str | None]:
    """Return a retailer's warehouses in order, each with the ERP's code if it has one."""
    return warehouses.of(workspace.store, retailer)


def recent(workspace: Workspace, retailer: str) -> RecentShares:
    store = workspace.store
    with store.reading():
        names = list(warehouses.of(store, retailer))
        skus, weeks, shipped = warehouse_history.last_weeks(store, retailer, names, WEEKS_READ)
        models = warehouses.models_for(store, retailer)
    has_orders = shipped.max(axis=0, initial=0) > 0
    if not has_orders.any():
        none = np.zeros(len(names))
        return RecentShares(names, {}, none, none > 0, [None] * len(names))
    found = recent_shares(shipped)
    own = {sku: row for sku, row in zip(skus, found.by_sku, strict=True) if not np.isnan(row[0])}
    borrowed = {sku: own[model] for sku, model in models.items() if model in own}
    last = [weeks[np.flatnonzero(row)[-1]] if row.any() else None for row in has_orders]
    return RecentShares(names, borrowed | own, found.overall, found.is_closed, last)


def typed_shares(workspace: Workspace, retailer: str) -> list[TypedShare]:
    return warehouses.typed_shares(workspace.store, retailer)


def in_force(typed: Sequence[TypedShare], week: int) -> dict[tuple[str, str], TypedShare]:
    """Return by SKU and warehouse the typed share that started last, up to a week."""
    return {(one.sku, one.ship_to): one for one in typed if (one.first_week or week) <= week}


def shares(
    found: RecentShares, typed: Sequence[TypedShare], skus: Sequence[str], week: int
) -> Floats:
    """Return SKUs by warehouses: the recent shares, with those typed for a week laid over them.

    A share for one SKU outranks that for every SKU.
    """
    rows, columns = (
        arrays.numbered([*dict.fromkeys([EVERY, *skus])]),
        arrays.numbered(found.warehouses),
    )
    given = np.full((len(rows), len(columns)), np.nan)
    for (sku, ship_to), one in in_force(typed, week).items():
        if sku in rows and ship_to in columns:
            given[rows[sku], columns[ship_to]] = one.percent / _WHOLE
    anywhere = np.where(found.is_closed, 0.0, 1.0)
    overall = _laid_over(found.overall, given[0], anywhere)
    usual = _laid_over(found.of(skus), given[0], overall)
    own = given[[rows[sku] for sku in skus]]
    return _laid_over(usual, own, overall)


def _laid_over(recent: Floats, typed: Floats, fallback: Floats) -> Floats:
    """Let the warehouses without a typed share divide the rest, as `recent` or else `fallback`."""
    is_free = np.isnan(typed)
    free = recent * is_free
    free = np.where(free.any(axis=-1, keepdims=True), free, fallback * is_free)
    rest = (1 - filled(typed).sum(axis=-1, keepdims=True)).clip(min=0)
    result = filled(typed) + rest * ratio(free, free.sum(axis=-1, keepdims=True), 0)
    return ratio(result, result.sum(axis=-1, keepdims=True), 0)


def split(workspace: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """Repeat each row for its warehouses, as `location`, and divide its whole `quantity`.

    The rows are in the order of retailer, SKU and week. One without warehouses has no location.
    """
    places, locations, quantities = [], [], []
    for retailer, own in rows.groupby("retailer", sort=False).indices.items():
        known = erp_codes(workspace, retailer)
        table = rows.iloc[own]
        sku, skus = pd.factorize(table["sku"])
        weights = _weekly_shares(workspace, retailer, skus.tolist(), sku, table["week"].to_numpy())
        weights = np.column_stack([weights, ~weights.any(axis=1)])
        parts = whole_parts(table["quantity"].to_numpy(np.int64), weights, sku)
        row, column = np.nonzero(weights)
        names = np.array([*(code or name for name, code in known.items()), ""], object)
        places.append(own[row])
        locations.append(names[column])
        quantities.append(parts[row, column])
    if not places:
        return rows.assign(location="")
    repeated = rows.iloc[np.concatenate(places)].reset_index(drop=True)
    return repeated.assign(location=np.concatenate(locations), quantity=np.concatenate(quantities))


def _weekly_shares(
    workspace: Workspace, retailer: str, skus: list[str], sku: Ints, week: Ints
) -> Floats:
    """Return rows by warehouses, for rows that each have a place among the `skus` and a week."""
    found, typed = recent(workspace, retailer), typed_shares(workspace, retailer)
    weights = np.zeros((len(sku), len(found.warehouses)))
    starts = {one.first_week for one in typed if one.first_week and one.first_week > week.min()}
    for start in sorted({int(week.min()), *starts}) if found.warehouses else ():
        weights[week >= start] = shares(found, typed, skus, start)[sku[week >= start]]
    return weights


def set_shares(
    workspace: Workspace,
    retailer: str,
    percents: Mapping[tuple[str, str], float | None],
    first_week: int | None,
    seen: Sequence[TypedShare],
) -> None:
    """Type shares by SKU and warehouse, from a week on or with None at once.

    None for a share removes the typed one that is in force then. `seen` is what the planner saw.
    """
    week = workspace.planning_week() if first_week is None else first_week
    holding = in_force(seen, week)
    with workspace.store.writing():
        known, skus = erp_codes(workspace, retailer), {EVERY, *catalogue.skus(workspace.store)}
        wanted: list[Change] = []
        for (sku, ship_to), percent in percents.items():
            if ship_to not in known or sku not in skus:
                raise InputError(f"{retailer} no longer has that warehouse or SKU.")
            if percent is not None and not 0 <= percent <= _WHOLE:
                raise InputError("A share lies between 0 and 100%.")
            old = holding.get((sku, ship_to))
            if old and (percent is None or first_week in (None, old.first_week)):
                wanted += _changes(retailer, old, old.percent, percent)
            elif percent is not None:
                new = TypedShare(sku, ship_to, first_week, percent)
                wanted += _changes(retailer, new, None, percent)
        since = "" if first_week is None else f" from {week_label(first_week)}"
        workspace.act(f"Change the shares of {retailer}'s warehouses{since}", wanted)
        if any(percent is not None for percent in percents.values()):
            _check_sums(
                typed_shares(workspace, retailer), {sku for sku, _ in percents}, week, len(known)
            )


def _changes(retailer: str, one: TypedShare, old: float | None, new: float | None) -> list[Change]:
    start = "" if one.first_week is None else week_text(one.first_week)
    key = {"retailer": retailer, "sku": one.sku, "ship_to": one.ship_to, "start": start}
    before, after = (None if percent is None else {"percent": percent} for percent in (old, new))
    return between(warehouses.SHARES, key, before, after)


def _check_sums(typed: Sequence[TypedShare], skus: set[str], week: int, count: int) -> None:
    for sku in skus:
        own = [one.percent for one in in_force(typed, week).values() if one.sku == sku]
        if sum(own) > _WHOLE + _SLACK or (len(own) == count and not sum(own)):
            raise InputError(
                f"The shares typed for {sku or 'all SKUs'} would add up to {sum(own):g}%. Change "
                "another first, or delete one so that it takes the rest."
            )


def remove(workspace: Workspace, retailer: str, ship_to: str) -> None:
    """Remove a warehouse that has had no shipments, with the shares that were typed for it."""
    store, key = workspace.store, {"retailer": retailer, "ship_to": ship_to}
    with store.writing():
        if warehouses.has_shipments(store, Names(store), retailer, ship_to):
            raise InputError(
                f"{ship_to} has had shipments, so it stays. To close it, type 0 as its share."
            )
        typed = (one for one in typed_shares(workspace, retailer) if one.ship_to == ship_to)
        wanted = [change for one in typed for change in _changes(retailer, one, one.percent, None)]
        wanted += between(
            warehouses.TABLE, key, changes.current(store, warehouses.TABLE, key), None
        )
        workspace.act(f"Remove warehouse {ship_to} of {retailer}", wanted)
