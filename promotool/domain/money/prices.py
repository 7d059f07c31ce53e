"""The prices and costs that hold for a SKU at a retailer on given days.

A row of `prices` holds from its start on, until its end if it has one. Each figure comes from the
latest row that gives it, and on the same day a retailer's own row wins over one for all retailers.
Before the first row, the product's own list price and unit cost apply. A display or mixed pack
has each figure that it lacks from the articles in it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import (
    Floats,
    Ints,
    Texts,
    filled,
    join,
    numbered,
    owners_and_weeks,
    positions,
    ratio,
    totals,
    week_keys,
)
from ..packaging.packs import Packs
from ..planning import EVERY, PlanningData
from ..weeks import weeks_of_days

PRICE_FIGURES = ("list_price", "unit_cost", "discount", "shelf_price", "vat")


@dataclass(frozen=True)
class Prices:
    """For each of some periods, the mean over its days. What is not known is NaN."""

    list_price: Floats
    unit_cost: Floats
    discount: Floats
    """The retailer's everyday terms, in percent of the list price."""
    shelf_price: Floats
    """What shoppers pay outside promotions, with VAT."""
    vat: Floats
    """In percent. A shelf price that comes without it is taken to bear none."""

    @property
    def net_price(self) -> Floats:
        """What the retailer pays for a unit, before any promotion's rebate."""
        return self.list_price * (1 - self.discount / 100)

    @property
    def unit_margin(self) -> Floats:
        return self.net_price - self.unit_cost

    @classmethod
    def between(
        cls,
        products: pd.DataFrame,
        prices: pd.DataFrame,
        series: tuple[Texts, Texts],
        days: tuple[Ints, Ints],
        packs: Packs | None = None,
    ) -> "Prices":
        """Return the prices of these retailers and SKUs, each from a first to a last day."""
        found = {name: np.full(len(days[0]), np.nan) for name in PRICE_FIGURES}
        found |= of_products(products, series[1], "list_price", "unit_cost")
        pack, articles, quantity = (packs or Packs()).contents(np.asarray(series[1], object))
        if len(pack):
            inside = np.asarray(series[0], object)[pack], articles
            loose = cls.between(products, prices, inside, (days[0][pack], days[1][pack]))
            added = loose._added_up(pack, quantity, len(days[0]))
            found = {name: filled(own, getattr(added, name)) for name, own in found.items()}
        found["discount"] = filled(found["discount"])
        if len(prices):
            stretches = _Stretches.of(prices, series, days)
            found = {n: stretches.mean(prices[n].to_numpy(), own) for n, own in found.items()}
        found["vat"] = np.where(np.isnan(found["shelf_price"]), found["vat"], filled(found["vat"]))
        return cls(**found)

    @classmethod
    def of(
        cls, data: PlanningData, series: tuple[Texts, Texts], days: tuple[Ints, Ints]
    ) -> "Prices":
        """Return the prices `between` those days, by a file's products, prices and components."""
        return cls.between(data.products, data.prices, series, days, Packs.of(data.components))

    def _added_up(self, pack: Ints, quantity: Floats, count: int) -> "Prices":
        """Return the prices of the packs that hold these articles; NaN where there is no pack."""

        def total(figure: Floats) -> Floats:
            return np.where(
                np.isin(np.arange(count), pack), totals(pack, figure * quantity, count), np.nan
            )

        gross, shelf = total(self.list_price), total(self.shelf_price)
        without_vat = total(self.shelf_price / (1 + self.vat / 100))
        return Prices(
            gross,
            total(self.unit_cost),
            100 * (1 - ratio(total(self.net_price), gross)),
            shelf,
            100 * (ratio(shelf, without_vat) - 1),
        )


def weeks_with_new_prices(
    prices: pd.DataFrame, series: tuple[Texts, Texts], weeks: range, packs: Packs
) -> tuple[Ints, Ints]:
    """Return, in order, each series and week whose prices may differ from those of the week before.

    The first of the `weeks` is among them for every series.
    """
    (retailers, skus), (pack, articles, _) = series, packs.contents(series[1])
    whose = np.concatenate([np.arange(len(skus)), pack])
    place, row = _rows_for(prices, retailers[whose], np.concatenate([skus, articles]))
    owner = whose[place]
    days = np.concatenate([prices["start"].to_numpy()[row], prices["end"].to_numpy()[row] + 1])
    owner, days = np.tile(owner, 2)[~np.isnan(days)], days[~np.isnan(days)].astype(np.int64)
    # A price that changes in midweek gives that week a mean, and the next week the new price.
    owner, week = np.tile(owner, 2), weeks_of_days(np.concatenate([days, days + 6]))
    inside = (week >= weeks.start) & (week < weeks.stop)
    firsts = week_keys(np.arange(len(skus)), np.array(weeks.start))
    return owners_and_weeks(np.union1d(firsts, week_keys(owner[inside], week[inside])))


def of_products(products: pd.DataFrame, skus: Texts, *names: str) -> dict[str, Floats]:
    """Return these figures of each SKU's product, with NaN for a SKU that is unknown."""
    row = positions(skus, numbered(products["sku"].tolist()))
    return {name: np.append(products[name].to_numpy(float), np.nan)[row] for name in names}


@dataclass(frozen=True)
class _Stretches:
    """Periods, cut on each day on which a row of the prices starts or stops to hold."""

    period: Ints
    share: Floats
    """The part of its period's days that each stretch has."""
    holding: tuple[Ints, Ints]
    """Each pair of a stretch and a row that holds in it. Of a stretch's rows the last one wins."""

    @classmethod
    def of(
        cls, prices: pd.DataFrame, series: tuple[Texts, Texts], days: tuple[Ints, Ints]
    ) -> "_Stretches":
        origin = min(days[0].min(initial=0), 0)  # Keys need day numbers that are not negative.
        first, stop = days[0] - origin, days[1] + 1 - origin
        period, row = _rows_for(prices, *series)
        starts, ends = (prices[name].to_numpy()[row] - origin for name in ("start", "end"))
        since = np.maximum(starts, first[period]).astype(np.int64)
        until = np.fmin(ends + 1, stop[period]).astype(np.int64)
        ranked = np.argsort(starts, kind="stable")
        ranked = ranked[(since < until)[ranked]]
        period, row, since, until = (values[ranked] for values in (period, row, since, until))

        every = np.arange(len(first))
        cuts = (every, first), (every, stop), (period, since), (period, until)
        owner, day = owners_and_weeks(np.sort(np.concatenate([week_keys(*cut) for cut in cuts])))
        begins = np.flatnonzero((owner[:-1] == owner[1:]) & (day[:-1] < day[1:]))
        owner, day, length = owner[begins], day[begins], np.diff(day)[begins]
        stretch, pair = join(owner, period)
        holds = (since[pair] <= day[stretch]) & (day[stretch] < until[pair])
        return cls(owner, length / (stop - first)[owner], (stretch[holds], row[pair[holds]]))

    def mean(self, by_row: Floats, otherwise: Floats) -> Floats:
        """Return each period's mean of a figure, which is `otherwise` where no row gives it."""
        stretch, row = (values[~np.isnan(by_row[self.holding[1]])] for values in self.holding)
        wins = np.diff(stretch, append=-1) != 0
        figure = otherwise[self.period]
        figure[stretch[wins]] = by_row[row[wins]]
        return totals(self.period, figure * self.share, len(otherwise))


def _rows_for(prices: pd.DataFrame, retailers: Texts, skus: Texts) -> tuple[Ints, Ints]:
    """Pair each retailer and SKU with its rows: first those for all retailers, then its own."""
    codes, names = numbered(prices["sku"].tolist()), numbered([EVERY, *prices["retailer"].tolist()])
    keys = positions(prices["retailer"].tolist(), names) * len(codes)
    keys += positions(prices["sku"].tolist(), codes)
    sku, retailer = positions(skus, codes), positions(retailers, names)
    own = np.where((sku >= 0) & (retailer > 0), retailer * len(codes) + sku, -1)
    period, row = np.concatenate([join(sku, keys), join(own, keys)], axis=1)
    return period, row
