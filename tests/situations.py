"""A small simulated maker whose future is known, to which a test adds one unusual series.

Weeks are counted from the present: -1 is the last with actuals, 0 the first to forecast.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.planning import PlanningData, complete
from promotool.domain.progress import SILENT
from promotool.domain.threads import one_thread
from promotool.domain.weeks import first_days, week_of
from promotool.forecast import forecast, train
from promotool.forecast.baseline.best import BestBaseline
from promotool.forecast.training.training_set import TrainingSet
from promotool.history import History

AHEAD = 40


@dataclass
class Maker:
    seed: int = 0
    today: date = date(2026, 6, 1)
    past: int = 130
    noise: float = 0.03
    loading: dict = field(default_factory=lambda: {-1: 0.6, 0: 0.5, 1: -0.1})
    case: int = 1
    """Consumer units in one shipped unit."""
    has_sales: bool = True
    dip: float = 0.0
    """The share of the baseline that shoppers skip in the week after a promotion."""
    calibrates: bool = True
    """Without the rolling origins, training is several times quicker."""

    def __post_init__(self):
        self.random, self.now = np.random.default_rng(self.seed), week_of(self.today)
        self.weeks = pd.RangeIndex(-self.past, AHEAD)
        self.rows = {name: [] for name in ("products", "sales", "shipments", "lines")}

    def habit(self, until=-6):
        """A promotion every eight to twelve weeks, as depths by week."""
        weeks = -self.past + np.cumsum(self.random.integers(8, 13, self.past // 8))
        return {int(w): int(self.random.choice([15, 20, 25, 30, 35])) for w in weeks if w <= until}

    @staticmethod
    def lift(depth):
        return np.exp(0.04 * depth)

    def step(self, week, before, after):
        return pd.Series(np.where(self.weeks < week, before, after), self.weeks, float)

    def demand(self, baseline, plan):
        """Consumer volume and shipments without noise."""
        baseline = pd.Series(baseline, self.weeks, float)
        extra = baseline * (self.lift(pd.Series(plan, self.weeks, float).fillna(0)) - 1)
        skipped = self.dip * baseline * (extra.shift(1, fill_value=0) > 0)
        loaded = sum(
            share * extra.fillna(0).shift(k, fill_value=0) for k, share in self.loading.items()
        )
        return baseline + extra - skipped, (baseline + loaded - skipped).clip(lower=0) / self.case

    def product(self, sku, **columns):
        if all(row["sku"] != sku for row in self.rows["products"]):
            usual = {"brand": sku, "category": sku, "case_pack": self.case}
            self.rows["products"].append({"sku": sku} | usual | columns)

    def promote(self, sku, plan, retailer="North", days=7):
        self.product(sku)
        for week, depth in plan.items():
            start = int(first_days(np.array(self.now + week)))
            self.rows["lines"].append(
                {"promo_id": f"{retailer} {sku} {week}", "retailer": retailer, "sku": sku}
                | {"start": start, "end": start + days - 1, "counts": True, "price_off": depth}
            )

    def record(self, kind, sku, volumes, retailer="North"):
        """The past of a weekly series, with noise. NaN leaves the week without a row."""
        self.product(sku)
        seen = volumes[volumes.index < 0].dropna()
        noise = self.random.lognormal(-(self.noise**2) / 2, self.noise, len(seen))
        if kind == "shipments" or self.has_sales:
            self.rows[kind] += [
                {"retailer": retailer, "sku": sku, "week": self.now + week, "units": units}
                for week, units in (seen * noise).round().items()
            ]

    def sell(self, sku, baseline, plan, retailer="North"):
        """An ordinary series. Returns its true consumer volume and shipments."""
        consumer, shipments = self.demand(baseline, plan)
        self.promote(sku, plan, retailer)
        self.record("sales", sku, consumer, retailer)
        self.record("shipments", sku, shipments, retailer)
        return consumer, shipments

    def period(self, sku, start=None, end=None, retailer="North", **columns):
        """A listing or an adjustment, from the Monday of one week to the Sunday of another."""
        days = (
            None if week is None else float(first_days(np.array(self.now + week)) + day)
            for week, day in ((start, 0), (end, 6))
        )
        self.product(sku)
        return {"retailer": retailer, "sku": sku, "start": next(days), "end": next(days)} | columns

    def background(self, season=1.0):
        """Three steady SKUs at each of two retailers."""
        for retailer in ("North", "South"):
            for sku, level in (("A", 600), ("B", 1500), ("C", 4000)):
                self.sell(sku, level * season, self.habit(), retailer)
        return self

    def data(self, **more):
        frames = {n: complete(n, pd.DataFrame(rows)) for n, rows in (self.rows | more).items()}
        keyed = [frames[name][["retailer", "sku"]] for name in ("sales", "shipments", "lines")]
        if "listings" in more:
            named = frames["listings"][["retailer", "sku"]]
            keyed.append(named.replace({"retailer": {"": "North"}}))
        series = complete("series", pd.concat(keyed).drop_duplicates(ignore_index=True))
        return replace(PlanningData(**frames), series=series, history_end=self.now - 1)

    def train(self, model="best", **more):
        data = self.data(**more)
        if self.calibrates:
            self.model = train(data, model).model
        else:
            with one_thread():
                prepared = TrainingSet.of(History.of(data), BestBaseline, SILENT)
                self.model = prepared.fit(model, SILENT)
        self.result = forecast(self.model, data, range(self.now, self.now + AHEAD))
        return self

    def _row(self, sku, retailer):
        return self.result.series.query("sku == @sku and retailer == @retailer")

    def series(self, sku="X", retailer="North"):
        return self._row(sku, retailer).iloc[0]

    def weekly(self, volume="shipment", sku="X", retailer="North"):
        return pd.Series(self.result.volumes[volume][self._row(sku, retailer).index[0]])

    def line(self, week, sku="X", retailer="North"):
        lines = self.result.lines
        return lines[(lines["promo_id"] == f"{retailer} {sku} {week}") & lines["promoted"]].iloc[0]
