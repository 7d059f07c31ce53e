"""The coming quarter's weeks, and the SKUs that will ship far more than usual in one of them."""

import numpy as np
import pandas as pd

from promotool.demand_plan.grouping import Group
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.arrays import Floats, filled, ratio
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label
from promotool.files.report.contents import Column, Look, Section, Style, Table

from ..demand_plan import reading
from ..open_file import Workspace

TITLE = "Coming peaks"
_PEAK = 1.5
"""A SKU's week is a peak at this many times its baseline, over all retailers together."""
_LEVEL = 0.02
"""A week that is less than this over the average is not worth naming."""
_MOST_PEAKS = 100
"""At most so many are listed, which is more than a meeting gets through."""


def section(
    workspace: Workspace, plan: DemandPlan, weeks: range, conversion: Conversion
) -> Section:
    dp, baseline, unplanned = (
        _weekly(plan, (), name, weeks, conversion) for name in ("dp", "baseline", "unplanned")
    )
    if not (total := dp + unplanned).any():
        return Section(TITLE, f"Nothing is forecast for the next {len(weeks)} weeks.")
    by_week = [
        Column("Week", list(map(week_label, weeks))),
        *(
            Column(title, np.where(v.round(3) > 0, v, np.nan).tolist(), Style.WHOLE, colour)
            for title, v, colour in (
                ("Baseline", np.minimum(baseline, dp), "baseline"),
                ("Promotions and edits", dp - baseline, "dp"),
                ("Promotions not yet entered", unplanned, "unplanned"),
            )
        ),
        Column("Latest estimate", total.tolist(), Style.WHOLE),
    ]
    peaks = _peaks(workspace, plan, weeks, conversion)
    volume, usual = peaks[["volume", "usual"]].to_numpy(float).T
    listed = [
        Column("SKU", list(map(plan.grouping.title, peaks["sku"]))),
        Column("Week", list(map(week_label, peaks["week"]))),
        Column("Mostly for", peaks["cause"].tolist()),
        Column("Volume", volume.tolist(), Style.WHOLE),
        Column("Baseline", usual.tolist(), Style.WHOLE),
        Column("Times that", ratio(volume, usual).tolist(), Style.FACTOR),
    ]
    tables = [
        Table(f"By week, {conversion.noun}", by_week, Look.BARS),
        Table(f"Largest peaks of a SKU, {conversion.noun}", listed, is_ranked=True),
    ]
    busiest, over = week_label(weeks[total.argmax()]), total.max() / total.mean() - 1
    lead = (
        f"The busiest of the next {len(weeks)} weeks is {busiest}, {over:.0%} over their average."
    )
    if over < _LEVEL:
        lead = f"The next {len(weeks)} weeks are level."
    if peaks.empty:
        lead += f" No SKU reaches {_PEAK} times its baseline."
    return Section(TITLE, lead, tables)


def _weekly(plan: DemandPlan, group: Group, measure: str, weeks: range, unit: Conversion) -> Floats:
    start = weeks.start - plan.weeks.start
    return filled(plan.weekly(group, measure, unit)[start : start + len(weeks)])


def _peaks(workspace: Workspace, plan: DemandPlan, weeks: range, unit: Conversion) -> pd.DataFrame:
    """Return the sku, week, volume, usual volume and cause of each peak, the largest first.

    Of the weeks that one promotion raises, only the highest counts.
    """
    skus = plan.grouping.children((), "sku")
    volume, usual = (
        np.array([_weekly(plan, sku, name, weeks, unit) for sku in skus])
        for name in ("dp", "baseline")
    )
    extra = np.where(volume >= _PEAK * usual, volume - usual, 0).round()
    beside = np.pad(extra, ((0, 0), (1, 1)))
    rows, columns = np.nonzero((extra > beside[:, :-2]) & (extra >= beside[:, 2:]))
    top = np.argsort(-extra[rows, columns], kind="stable")[:_MOST_PEAKS]
    cells = rows[top], columns[top]
    places = [(skus[row], weeks[column]) for row, column in zip(*cells, strict=True)]
    found = pd.DataFrame(places, columns=["sku", "week"]).assign(
        volume=volume[cells],
        usual=usual[cells],
        cause=[_cause(workspace, plan, *place, unit) for place in places],
    )
    return found[~found.duplicated(["sku", "cause"]) | (found["cause"] == "")]


def _cause(workspace: Workspace, plan: DemandPlan, sku: Group, week: int, unit: Conversion) -> str:
    """Name the promotion that adds most to a SKU's week, if any does."""
    added = plan.promotions_behind(sku, (np.asarray(plan.weeks) == week).astype(float), unit)
    found = reading.promotions(workspace, added[added > 0].index[:1].tolist())
    return "".join(found["promo_id"] + " at " + found["retailer"])
