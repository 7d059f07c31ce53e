"""Which SKUs a retailer has on sale in a period, and how much of each it sells."""

import hashlib
from collections.abc import Collection, Sequence
from math import inf, isfinite

import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.schema import SALES, SHIPMENTS
from promotool.domain.weeks import date_of, week_of
from promotool.history.plans.listings import Listing, listings_at
from promotool.store import Store
from promotool.store.actuals import volumes, weekly_totals
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue

_SIGNS = ((SALES.name, "units", 8), (SHIPMENTS.name, "units", 13), (SHIPMENTS.name, "baseline", 13))
"""The figures that show a SKU to be on sale, with the weeks in which it must have had one.

A slow SKU is ordered less often than it is bought.
"""


class OnSale:
    """One retailer's assortment. `coming` has the kinds and rows that are imported just before."""

    def __init__(
        self, store: Store, retailer: str, coming: Sequence[tuple[str, pd.DataFrame]]
    ) -> None:
        series = volumes.series(store, retailer)
        self._expected = {sku for _, sku in series}
        self._listings = listings_at(plans.listings(store, [retailer]), retailer)
        tables = {
            table: pd.concat(
                [volumes.read(store, table, series)]
                + [rows[rows["retailer"] == retailer] for name, rows in coming if name == table]
            ).drop_duplicates([*SERIES, "week"], keep="last")
            for table in (SALES.name, SHIPMENTS.name)
        }
        self._grids = [
            (sold.pivot(index="sku", columns="week", values=measure).fillna(0), weeks)
            for table, measure, weeks in _SIGNS
            for sold in [tables[table][tables[table][measure] > 0]]
            if len(sold)
        ]
        self._found: dict[tuple[int, int], dict[str, float]] = {}

    def between(self, start: int, end: int) -> dict[str, float]:
        """Return the SKUs on sale between two day numbers, each with its recent volume.

        The volumes are all in one unit. A SKU without any, such as a launch, gets their mean.
        """
        if (start, end) not in self._found:
            recent = [_recent(grid, week_of(date_of(end)), weeks) for grid, weeks in self._grids]
            selling = {sku for sums in recent for sku in sums.index}
            skus = self._as_listed(selling, start, end)
            sizes = next((sums for sums in recent if len(sums)), pd.Series([1.0]))
            self._found[start, end] = {sku: sizes.get(sku, sizes.mean()) for sku in sorted(skus)}
        return self._found[start, end]

    def _as_listed(self, selling: Collection[str], start: int, end: int) -> set[str]:
        """Add the launches, and take out what is delisted, replaced or not there yet."""
        first = {sku: self._first_day(listing) for sku, listing in self._listings.items()}
        has_sold = {sku for grid, _ in self._grids for sku in grid.index}
        launched = {sku for sku in first if first[sku] > -inf and sku in self._expected - has_sold}
        gone = {sku for sku, one in self._listings.items() if one.end < start or first[sku] > end}
        replaced = {
            one.replaces for sku, one in self._listings.items() if -inf < first[sku] <= start
        }
        return {*selling, *launched} - gone - replaced

    def _first_day(self, listing: Listing) -> float:
        """Return a listing's start. A successor without one follows its predecessor's end."""
        old_end = self._listings.get(listing.replaces, Listing()).end
        return old_end + 1 if isfinite(old_end) and not isfinite(listing.start) else listing.start


def _recent(grid: pd.DataFrame, last: int, weeks: int) -> pd.Series:
    """Return the volumes in the weeks up to one, or in the nearest weeks that the history has."""
    last = min(max(last, grid.columns.min() + weeks - 1), grid.columns.max())
    sums = grid.loc[:, last - weeks + 1 : last].sum(axis=1)
    return sums[sums > 0]


def fingerprint(store: Store) -> str:
    """Return a text that changes when the products, or what each retailer sells, have changed."""
    recent = weekly_totals.recent_series(store, _SIGNS[0][2])
    listed = plans.listings(store, list(catalogue.retailers(store))).to_json()
    products = catalogue.products(store).drop(columns=["list_price", "unit_cost"]).to_json()
    return hashlib.sha256(f"{recent}{listed}{products}".encode()).hexdigest()
