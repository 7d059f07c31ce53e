"""A simulated company in which faults are planted, in many shapes.

Weeks are counted from the present: -1 is the last one with actuals.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from promotool.checks.checking import check
from promotool.checks.grouping import summed_up
from promotool.domain.planning import SERIES, PlanningData, complete
from promotool.domain.schema import KINDS
from promotool.domain.weeks import first_days, week_of
from promotool.history import History
from promotool.workspace import Workspace
from promotool.workspace.imports import importing

NOW = week_of(date.today())


def checked(data):
    rows = pd.concat([data.sales, data.shipments])
    return check([History.of(replace(data, series=rows[SERIES].drop_duplicates()))])


@dataclass
class Company:
    """North and South sell A, B, C and X. X at North has had no promotion for 14 weeks."""

    seed: int = 0
    past: int = 130
    noise: float = 0.03
    size: float = 1.0
    histories: tuple = ("sales", "shipments")
    weekday: int = 0
    length: int = 1
    season: float = 0.0
    christmas: float = 1.0
    dip: float = 0.0
    case_pack: float = 12
    loading: dict = field(default_factory=lambda: {-1: 0.6, 0: 0.5, 1: -0.1})

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)
        self.weeks = pd.RangeIndex(-self.past, 0)
        self.lines, self.volumes = [], {}
        for retailer in ("North", "South"):
            for sku, level in {"A": 600, "B": 1500, "C": 4000, "X": 1000}.items():
                self._sell(retailer, sku, level * self.size)

    def _sell(self, retailer, sku, level):
        phase = (self.weeks.to_numpy() + self.seed * 7) % 52
        yearly = np.exp(self.season * np.sin(2 * np.pi * phase / 52))
        baseline = level * yearly * np.where(phase > 49, self.christmas, 1)
        for history in ("sales", "shipments"):
            self.volumes[history, retailer, sku] = pd.Series(baseline, self.weeks)
        self.volumes["baseline", retailer, sku] = pd.Series(baseline, self.weeks)
        until = -14 if (retailer, sku) == ("North", "X") else -6
        for week in -self.past + np.cumsum(self.random.integers(8, 13, self.past // 8)):
            if week + self.length - 1 <= until:
                depth = self.random.choice([15, 20, 25, 30, 35])
                self.plan(week, depth, retailer=retailer, sku=sku)
                self.run(week, depth, retailer=retailer, sku=sku)

    def plan(self, week, depth, status="Final", retailer="North", sku="X"):
        start = first_days(NOW + week) + self.weekday
        self.lines.append(
            {
                "promo_id": f"{retailer}-{sku}{week}",
                "retailer": retailer,
                "sku": sku,
                "start": start,
                "end": start + 7 * self.length - 1,
                "price_off": depth,
                "status": status,
            }
        )

    def run(self, week, depth, retailer="North", sku="X"):
        """Let a promotion show in the volumes, whether it is planned or not."""
        days = np.zeros(7 * (self.past + 10))
        days[7 * (self.past + week) + self.weekday :][: 7 * self.length] = 1
        share = pd.Series(days.reshape(-1, 7).mean(axis=1)[: self.past], self.weeks)
        baseline = self.volumes["baseline", retailer, sku]
        extra = baseline * share * np.expm1(0.04 * depth)
        skipped = self.dip * baseline * ((share.shift(1) > 0) & (share == 0))
        loaded = sum(part * extra.shift(k, fill_value=0) for k, part in self.loading.items())
        self.volumes["sales", retailer, sku] += extra - skipped
        self.volumes["shipments", retailer, sku] += loaded - skipped

    def scale(self, factor, first, last=-1, history=None, retailer="North", sku=None):
        for key, units in self.volumes.items():
            if key[0] == (history or key[0]) and key[1:] == (retailer, sku or key[2]):
                units.loc[first:last] *= factor

    def misdate(self, weeks, history="sales", retailer="South", since=-1000):
        for key, units in self.volumes.items():
            if key[:2] == (history, retailer):
                moved = units.set_axis(units.index + weeks * (units.index >= since))
                self.volumes[key] = moved[~moved.index.duplicated(keep="last")]

    def rows(self, history):
        random = np.random.default_rng([self.seed, len(history)])
        frames = [
            pd.DataFrame({"retailer": key[1], "sku": key[2], "week": NOW + v.index, "units": v})
            for key, v in self.volumes.items()
            if key[0] == history
        ]
        rows = pd.concat(frames, ignore_index=True).dropna()
        noise = np.exp(random.normal(0, self.noise, len(rows)))
        rows["units"] = (rows["units"].clip(lower=0) * noise).round()
        return rows if history in self.histories else rows[:0]

    def products(self):
        return pd.DataFrame({"sku": list("ABCX"), "case_pack": self.case_pack})

    def findings(self, **more):
        lines = pd.DataFrame(self.lines)
        data = PlanningData(
            products=complete("products", self.products()),
            sales=complete("sales", self.rows("sales")),
            shipments=complete("shipments", self.rows("shipments")),
            lines=complete("lines", lines.assign(counts=lines["status"] == "Final")),
            **{name: complete(name, pd.DataFrame(rows)) for name, rows in more.items()},
        )
        return summed_up(checked(data))

    def save(self, file):
        lines = pd.DataFrame(self.lines)
        days = {name: lines[name].to_numpy().astype("datetime64[D]") for name in ("start", "end")}
        kinds = {"products": self.products(), "promotions": lines.assign(**days)}
        with Workspace(file, create=True) as workspace:
            for kind, rows in (kinds | {name: self.rows(name) for name in self.histories}).items():
                importing.add(workspace, KINDS[kind], rows, "the simulation")
        return file
