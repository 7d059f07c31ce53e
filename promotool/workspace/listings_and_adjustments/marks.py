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
    """The first in which it shows."""
    title: str
    retailer: str
    sku: str
    reason: str = ""


def of(listings: pd.DataFrame, adjustments: pd.DataFrame, retailers: Iterable[str]) -> list[Mark]:
    """In order of time. The frames are those of `PlanningData`."""
    of_listings = (mark for retailer in retailers for mark in _of_listings(listings, retailer))
    return sorted([*_of_adjustments(adjustments), *of_listings])


def among(marks: list[Mark], series: Iterable[Series]) -> list[Mark]:
    wanted = set(series) if marks else set()
    wanted |= {(EVERY, sku) for _, sku in wanted}
    return [mark for mark in marks if (mark.retailer, mark.sku) in wanted]


def _of_listings(table: pd.DataFrame, retailer: str) -> Iterator[Mark]:
    for sku, its in listings_at(table, retailer).items():
        if isfinite(its.start):
            title = f"Replaces {its.replaces}" if its.replaces else "Launch"
            yield Mark(_week(its.start), title, retailer, sku)
            if its.replaces:
                yield Mark(_week(its.start), f"Replaced by {sku}", retailer, its.replaces)
        if isfinite(its.end):
            yield Mark(_week(its.end + 1), "Delisted", retailer, sku)


def _of_adjustments(table: pd.DataFrame) -> Iterator[Mark]:
    names = ("retailer", "sku", "start", "end", "percent", "units", "reason")
    for retailer, sku, start, end, percent, units, reason in zip(
        *(table[name].tolist() for name in names), strict=True
    ):
        size = f"{percent:+g}%" if abs(percent) > 0 else f"{np.nan_to_num(units):+.0f} a week"
        why = reason if isinstance(reason, str) else ""
        yield Mark(_week(start), size, retailer, sku, why)
        if isfinite(end):
            yield Mark(_week(end + 1), f"End of {size}", retailer, sku, why)


def _week(day: float) -> int:
    return week_of(date_of(day))
