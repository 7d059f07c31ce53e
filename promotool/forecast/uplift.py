"""What each promotion does on the shop floor, to its own SKUs and to those that it cannibalizes."""

from dataclasses import dataclass, fields

import numpy as np

from .baseline import Baselines
from .cannibalization import Links
from .flags import warnings
from .lookup import Flags, Floats, Ints, totals
from .model import Model
from .promoted import Promoted


@dataclass(frozen=True)
class Uplifts:
    """A row for each promotion week of a line, or of a line's victim."""

    row: Ints
    """In the plan."""
    series: Ints
    promoted: Flags
    in_out: Flags
    baseline: Floats
    """The consumer footing on its days."""
    volume: Floats
    sold: Floats
    consumer: Floats
    """Rows by the two calendar weeks: what it adds to the consumer baseline."""
    incremental: Floats
    """What it adds to shipments, before loading."""

    def __add__(self, other: "Uplifts") -> "Uplifts":
        names = (field.name for field in fields(self))
        return Uplifts(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


def of_promoted(
    model: Model, baselines: Baselines, links: Links, rows: Ints
) -> tuple[Uplifts, list[tuple[Ints, str]]]:
    promoted = Promoted.of(baselines, rows)
    footing, cases = promoted.footing, promoted.cases(model.drivers, model.holidays)
    own_lift = model.lift_factor(cases)
    lift_factor = own_lift * links.together(rows)
    extra = lift_factor - ~footing.in_out  # an in-out article's whole volume is extra
    uplifts = Uplifts(
        rows,
        promoted.series,
        np.ones(len(rows), bool),
        footing.in_out,
        promoted.baseline,
        promoted.baseline * lift_factor,
        promoted.volume(baselines.market.sold),
        footing.consumer * promoted.part * extra[:, None],
        footing.shipment * promoted.part.sum(axis=1) * extra,
    )
    return uplifts, warnings(model, promoted, cases, own_lift)


def of_victims(baselines: Baselines, links: Links, wanted: Flags) -> Uplifts:
    """`wanted` marks the plan's rows whose victims to forecast."""
    market, losses = baselines.market, links.losses
    chosen = wanted[losses.row]
    row, series, change = losses.row[chosen], losses.victim[chosen], losses.change[chosen]
    weeks, part = market.plan.weeks[row], market.plan.part[row]
    consumer = baselines.consumer(series[:, None], weeks)

    # Several sources of one promotion hit a victim on the same days, which count once.
    promotion = market.plan.lines.promotion[market.plan.line[row]]
    _, block = np.unique(
        np.column_stack([promotion, series, weeks[:, 0]]), axis=0, return_inverse=True
    )
    once = 1 / totals(block, np.ones(len(row)), len(row))[block]
    baseline = (consumer * part).sum(axis=1) * once
    actual = market.actual(market.sold, series[:, None], weeks) - consumer * (1 - part)
    no = np.zeros(len(row), bool)
    return Uplifts(
        row,
        series,
        no,
        no,
        baseline,
        baseline + (consumer * change).sum(axis=1),
        np.where(part > 0, actual, 0).sum(axis=1) * once,
        consumer * change,
        baselines.shipment(series, weeks[:, 0], steady=True) * change.sum(axis=1),
    )
