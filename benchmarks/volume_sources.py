"""How often a promotion's true margin lies in its 80% range, on simulated categories.

python benchmarks/volume_sources.py [COMPANIES] [FIRST_SEED]

Each company draws its own dip, sisters, noise and history. Beside the product stands the same
forecast with the lift alone: no dip, no loss among the sisters, and only the lift's range.
"""

import sys
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.planning import PlanningData, complete
from promotool.domain.weeks import QUARTER, first_days, week_of
from promotool.forecast import forecast, net_range, train

NOW = week_of(date(2026, 6, 1))
DEPTHS = (15, 20, 25, 30, 35)
REBATE_PER_POINT = 0.01
"""Of a unit's margin, which is 1."""
DRAFTS = 8
"""So many coming promotions of each company are judged, alone and as one calendar."""


@dataclass(frozen=True)
class Truth:
    borrowed: float
    """The share of the extra volume that is missed in the `dip_weeks` after."""
    dip_weeks: int
    fades: bool
    taken: float
    """The share that the sisters lose: all by their size, or only one if `concentrated`."""
    concentrated: bool
    skus: int
    retailers: int
    in_step: bool
    """All retailers run the same promotions, and share half of their noise."""
    noise: float
    weeks: int
    feed: str

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Truth":
        borrowed, taken = random.uniform(0.1, 0.5, 2) * (random.random(2) < 0.6)
        fades, concentrated, in_step = (random.random(3) < (0.5, 0.3, 0.3)).tolist()
        return cls(
            borrowed,
            int(random.integers(1, QUARTER + 1)),
            fades,
            taken,
            concentrated,
            int(random.choice([3, 4, 6, 8, 12, 21])),
            int(random.integers(1, 4)),
            in_step,
            float(random.choice([0.03, 0.06, 0.12, 0.25])),
            int(random.choice([52, 104, 156])),
            "shipments" if random.random() < 0.15 else "sales",
        )

    def extra(self, level, depth, random):
        """A promotion's extra units. Each has its own luck."""
        return level * np.expm1(0.04 * depth) * random.lognormal(0, self.noise, np.shape(depth))

    def volumes(self, baseline, extra):
        """SKUs by weeks: the sales of one retailer, without noise."""
        shape = (1 - 2 / (self.dip_weeks + 1)) ** np.arange(QUARTER) if self.fades else None
        shape = np.ones(self.dip_weeks) if shape is None else shape
        shape = np.append(0, shape / shape.sum())
        later = np.array([np.convolve(own, shape)[: self.weeks] for own in extra])
        size = baseline.mean(axis=1)
        if self.concentrated:  # Each takes from the next larger one, and the largest from the next.
            victims = np.eye(self.skus)[np.append(np.arange(1, self.skus), self.skus - 2)]
        else:
            victims = size * (1 - np.eye(self.skus)) / (size.sum() - size[:, None])
        lost = self.borrowed * later + self.taken * victims.T @ extra
        return (baseline + extra - lost).clip(min=0)


def calendar(truth, random):
    """SKUs by weeks: the depth of a promotion every 6 to 21 weeks, else 0."""
    depths = np.zeros((truth.skus, truth.weeks))
    for own in depths:
        weeks = np.cumsum(random.integers(6, 22, truth.weeks)) - random.integers(0, 6)
        weeks = weeks[weeks < truth.weeks]
        own[weeks] = random.choice(DEPTHS, len(weeks))
    return depths


def line(retailer, sku, week, depth, *, counts=True):
    start = int(first_days(np.array(week)))
    row = {"promo_id": f"{retailer} {sku} {week}", "retailer": retailer, "sku": f"S{sku}"}
    return row | {"start": start, "end": start + 6, "counts": counts, "price_off": depth}


def company(truth, random):
    """Return the planning data, with some Drafts, and each Draft's true margin."""
    weeks, size = np.arange(NOW - truth.weeks, NOW), (truth.skus, truth.weeks)
    level = np.sort(random.lognormal(7.5, 0.3, truth.skus))[:, None]
    volumes, lines, depths = [], [], calendar(truth, random)
    common = random.normal(size=size) * truth.in_step
    for retailer in (f"R{n}" for n in range(truth.retailers)):
        depths = depths if truth.in_step else calendar(truth, random)
        baseline = level * np.exp(np.cumsum(random.normal(0, truth.noise / 15, size), axis=1))
        noise = truth.noise * (common + random.normal(size=size)) / np.sqrt(1 + truth.in_step)
        sold = truth.volumes(baseline, truth.extra(baseline, depths, random))
        sold += baseline * np.expm1(noise - truth.noise**2 / 2)
        volumes += [
            pd.DataFrame({"retailer": retailer, "sku": f"S{n}", "week": weeks, "units": units})
            for n, units in enumerate(sold.clip(min=0).round())
        ]
        lines += [line(retailer, n, weeks[w], depths[n, w]) for n, w in np.argwhere(depths)]
    margins = {}
    for nth, depth in enumerate(random.choice(DEPTHS, DRAFTS)):
        sku = nth * 5 % truth.skus
        lines.append(line(retailer, sku, NOW + 5 + nth, depth, counts=False))
        extra, paid = truth.extra(baseline[sku, -1], depth, random), REBATE_PER_POINT * depth
        kept = 1 - truth.borrowed - truth.taken
        margins[lines[-1]["promo_id"]] = extra * kept - paid * (baseline[sku, -1] + extra)
    history = pd.concat(volumes, ignore_index=True)
    frames = {
        "products": pd.DataFrame(
            {"sku": history["sku"].unique(), "brand": "Own", "category": "Own"}
        ),
        "series": history[["retailer", "sku"]].drop_duplicates(ignore_index=True),
        "lines": pd.DataFrame(lines),
        truth.feed: history,
    }
    complete_frames = {name: complete(name, table) for name, table in frames.items()}
    return PlanningData(**complete_frames, history_end=NOW - 1), pd.Series(margins)


def judged(lines, true_margin):
    """Whether the true margin of these lines is in their range, and the error per extra unit."""
    extra = lines["consumer"] - lines["consumer_baseline"]
    margin = (extra + lines["dip"] + lines["sisters"] - lines["paid"] * lines["consumer"]).sum()
    under, over = net_range(lines, 1.0, lines["paid"])
    error = (margin - true_margin) / extra[lines["promoted"]].sum()
    return margin - under <= true_margin <= margin + over, error


def trial(seed):
    random = np.random.default_rng(seed)
    truth = Truth.drawn(random)
    data, margins = company(truth, random)
    lines = forecast(train(data).model, data, range(NOW, NOW + QUARTER)).lines
    lines = lines[lines["promo_id"].isin(margins.index)]
    depth = lines["promo_id"].map(data.lines.set_index("promo_id")["price_off"])
    lines = lines.assign(paid=REBATE_PER_POINT * depth * lines["promoted"])
    alone = lines[lines["promoted"]].assign(dip=0.0, sisters=0.0, net_under=0.0, net_over=0.0)
    row = {"seed": seed, **vars(truth)}
    for name, rows in (("", lines), ("lift alone: ", alone)):
        each = np.array([judged(one, margins[key]) for key, one in rows.groupby("promo_id")])
        row[f"{name}promotions"] = each[:, 0].mean()
        row[f"{name}calendars"], error = judged(rows, margins.sum())
        row[f"{name}error"] = abs(error)
    return row


def report(table):
    has_sales, loses = table["feed"] == "sales", table[["borrowed", "taken"]] > 0
    kinds = {
        "All": table["seed"] >= 0,
        "Neither dip nor loss": has_sales & ~loses.any(axis=1),
        "A dip of up to 4 weeks": has_sales & loses["borrowed"] & (table["dip_weeks"] <= 4),
        "A longer dip": has_sales & loses["borrowed"] & (table["dip_weeks"] > 4),
        "Taken from one sister": has_sales & loses["taken"] & table["concentrated"],
        "Taken from all sisters": has_sales & loses["taken"] & ~table["concentrated"],
        "Noise of 12% or 25%": has_sales & (table["noise"] > 0.1),
        "One year of history": has_sales & (table["weeks"] == 52),
        "Retailers in step": has_sales & table["in_step"] & (table["retailers"] > 1),
        "Shipments only": ~has_sales,
    }
    scores = table.loc[:, "promotions":].astype(float)
    rows = {name: [kind.sum(), *100 * scores[kind].mean()] for name, kind in kinds.items()}
    print("In the 80% range, and the mean error as a part of the extra volume, all in percent")
    print(pd.DataFrame(rows, ["companies", *scores]).T.to_string(float_format="{:.0f}".format))


if __name__ == "__main__":
    count, first = map(int, [*sys.argv[1:], *("100", "0")[len(sys.argv) - 1 :]])
    report(pd.DataFrame(map(trial, range(first, first + count))))
