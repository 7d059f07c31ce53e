"""Where listings and adjustments begin and end, for the charts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import isfinite

import numpy as np
import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.weeks import date_of, week_of
from promotool.history.plans.listings import listings_at

Series = tuple[str, str]


@dataclass(frozen=True, order=True)
class Mark:
    week: int
    """This is the first week in which the change shows."""
    title: str
    retailer: str
    sku: str
    reason: str = ""


def of(listings: pd.DataFrame, adjustments: pd.DataFrame, retailers: Iterable[str]) -> list[Mark]:
    """Return the marks in order of time. The frames are those of `PlanningData`."""
    of_listings = (mark for retailer in retailers for mark in _of_listings(listings, retailer))
    return sorted([*_of_adjustments(adjustments), *of_listings])


def among(marks: list[Mark], series: Iterable[Series]) -> list[Mark]:
    wanted = set(series) if marks else set()
    wanted |= {(EVERY, sku) for _, sku in wanted}
    return [mark for mark in marks if (mark.retailer, mark.sku) in wanted]


def _of_listings(table: pd.DataFrame, retailer: str) -> Iterator[Mark]:
    for sku, listing in listings_at(table, retailer).items():
        if isfinite(listing.start):
            title = f"Replaces {listing.replaces}" if listing.replaces else "Launch"
            yield Mark(_week(listing.start), title, retailer, sku)
            if listing.replaces:
                yield Mark(_week(listing.start), f"Replaced by {sku}", retailer, listing.replaces)
        if isfinite(listing.end):
            yield Mark(_week(listing.end + 1), "Delisted", retailer, sku)


def _of_adjustments(table: pd.DataFrame) -> Iterator[Mark]:
    names = ("retailer", "sku", "start", "end", "percent", "units", "reason")
    for retailer, sku, start, end, percent, units, reason in zip(
        *(table[name].tolist() for name in names), strict=True
    ):
        size = f"{percent:+g}%" if abs(percent) > 0 else f"{np.nan_to_num(units):+.0f} a week"
        why = reason if isinstance(reason, str) else ""
        yield Mark(_week(start), f"Baseline {size}", retailer, sku, why)
        if isfinite(end):
            yield Mark(_week(end + 1), f"End of baseline {size}", retailer, sku, why)


def _week(day: float) -> int:
    return week_of(date_of(day))
