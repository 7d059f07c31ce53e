"""The figures that a row of the plan can show, by period."""

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, ratio
from promotool.domain.rounding import DECIMALS
from promotool.domain.units import Conversion, Unit

from .grouping import Selection
from .periods import Periods
from .plan import DemandPlan

BUILD_UP = {
    "baseline": "Baseline",
    "adjustments": "of which adjustments",
    "promotions": "Promotions",
    "stock": "of which recent orders",
    "unplanned": "Not yet entered",
    "overrides": "Overrides",
    "variance": "Actual less forecast",
}
"""The baseline, the promotions and the overrides add up to the forecast, `dp`. The allowance and
the variance make that the `latest` estimate, in which a week that has shipped is what shipped."""
MONEY = {
    "terms": "Everyday terms",
    "spend": "Promotion spend",
    "net": "Net revenue",
    "cost": "Cost of goods",
    "margin": "Margin",
}
"""In money the latest estimate is the gross revenue, and these lead on from it."""
MEASURES = {
    "latest": "DP total",
    **BUILD_UP,
    **MONEY,
    "target": "Target",
    "gap": "Gap to target",
    "year_before": "Last year",
    "change": "Change on last year",
    "actual": "Actual",
}
"""The year before is what shipped then, or the latest estimate where that is still to come."""


def label(measure: str, conversion: Conversion) -> str:
    """Return a measure's name. In money, some say which revenue they are."""
    in_money = {"latest": "DP total, gross", "target": "Target, net"}
    return (MEASURES | in_money if conversion.unit is Unit.MONEY else MEASURES)[measure]


def by_period(
    plan: DemandPlan, group: Selection, measure: str, periods: Periods, conversion: Conversion
) -> Floats:
    """Return `dp`, `last_year` or one of `MEASURES` for each period, with NaN where there is none.

    The change is in percent. A gap is negative where the plan falls short of its target.
    """
    match measure:
        case "target":
            return periods.totals_of_days(_target(plan, group, conversion))
        case "gap":
            gap = _held_against_target(plan, group, conversion) - _target(plan, group, conversion)
            return periods.totals_of_days(gap)
        case "change":
            now, before = (
                periods.whole_totals(plan.weekly(group, name, conversion))
                for name in ("latest", "year_before")
            )
            return 100 * (ratio(now, before) - 1)
        case "cost" | "margin":
            return periods.whole_totals(plan.weekly(group, measure, conversion))
    return periods.totals(plan.weekly(group, measure, conversion))


def stacked(plan: DemandPlan, group: Selection, conversion: Conversion) -> dict[str, Floats]:
    """Return the latest estimate by week in parts of which none is negative, for a chart.

    The promotions are all that the DP forecast has above the baseline, typed totals included.
    """
    latest, shipped, baseline, unplanned = (
        filled(plan.weekly(group, name, conversion)).clip(min=0)
        for name in ("latest", "actual", "baseline", "unplanned")
    )
    rest = (latest - shipped - unplanned).round(DECIMALS).clip(min=0)
    baseline = np.minimum(baseline, rest)
    promotions = (rest - baseline).round(DECIMALS)
    return {
        "shipped": shipped,
        "baseline": baseline,
        "promotions": promotions,
        "unplanned": unplanned,
    }


def has_partial_target(
    plan: DemandPlan, group: Selection, periods: Periods, conversion: Conversion
) -> Flags:
    """Mark the periods whose target is for only some of their days, or of the row's series."""
    covered = plan.targets.of(group, conversion.unit is Unit.MONEY).covered
    count = np.zeros(7 * len(plan.weeks))
    for series, days in covered:
        count += len(series) * days
    lacking = periods.totals_of_days(len(plan.grouping.members(group)) - count)
    return (lacking > 0) & (periods.totals_of_days(count) > 0)


def per_target_unit(plan: DemandPlan, series: Ints, conversion: Conversion) -> float:
    """Return what one unit of these series' target comes to: in volume, by the plan's own mix."""
    factors, counted_in = plan.factors(conversion)[series], plan.targets.counted_in[series]
    if conversion.unit is Unit.MONEY or np.array_equal(factors, counted_in, equal_nan=True):
        return 1.0
    mix = plan.sizes[series] if plan.sizes[series].any() else np.ones(len(series))
    return float(ratio(mix @ filled(factors), mix @ filled(counted_in)))


def _target(plan: DemandPlan, group: Selection, conversion: Conversion) -> Floats:
    total = np.full(7 * len(plan.weeks), np.nan)
    if len(plan.convertible(group, conversion)):
        for series, daily in plan.targets.of(group, conversion.unit is Unit.MONEY).parts:
            converted = daily * per_target_unit(plan, series, conversion)
            total = filled(total + filled(converted), converted)
    return total


def _held_against_target(plan: DemandPlan, group: Selection, conversion: Conversion) -> Floats:
    """Return for each day the volume or the net revenue of the series that have a target then."""
    in_money, total = conversion.unit is Unit.MONEY, np.zeros(7 * len(plan.weeks))
    for series, days in plan.targets.of(group, in_money).covered:
        if len(series) == len(plan.grouping.members(group)):
            weekly = plan.weekly(group, "net" if in_money else "latest", conversion)
        else:
            counted = series[~np.isnan(plan.factors(conversion)[series])]
            weekly = plan.total("invoiced" if in_money else "latest", counted, conversion)
            if in_money:
                weekly -= plan.total("spend", counted, conversion)
        total += filled(weekly).repeat(7) / 7 * days
    return total
