"""The figures that a row of the plan can show, by period."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from promotool.domain.arrays import Flags, Floats, filled, ratio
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
_LEAST_SIZE = 1e-6
"""In units. Series without any forecast then count equally in a target's mix."""


def label(measure: str, conversion: Conversion) -> str:
    """Return a measure's name. In money, some say which revenue they are."""
    in_money = {
        "latest": "DP total, gross",
        "target": "Target, net",
        "year_before": "Last year, gross",
    }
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
        case "last_year" | "year_before":
            earlier, weekly = _a_year_earlier(plan, group, measure, periods, conversion)
            return earlier.totals(weekly)
        case "change":
            earlier, weekly = _a_year_earlier(plan, group, "year_before", periods, conversion)
            now = periods.totals(plan.weekly(group, "latest", conversion))
            return 100 * (ratio(now, earlier.whole_totals(weekly)) - 1)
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


def benchmarks(plan: DemandPlan, group: Selection, conversion: Conversion) -> dict[str, Floats]:
    """Return last year and the target by week, to draw beside the `stacked` parts."""
    lines = {"last_year": plan.weekly(group, "year_before", conversion)}
    if conversion.unit is not Unit.MONEY:  # The parts are gross revenue, and a target is net.
        weeks = Periods.of(plan.weeks)
        lines["target"] = by_period(plan, group, "target", weeks, conversion)
        lines["target"][has_partial_target(plan, group, weeks, conversion)] = np.nan
    return lines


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


def per_target_unit(plan: DemandPlan, group: Selection, conversion: Conversion) -> float:
    """Return what one unit of a target for the whole group comes to."""
    members = plan.grouping.members(group)
    return float(_converted(plan, conversion, lambda values: values[members].sum()))


def _converted(plan: DemandPlan, conversion: Conversion, add_up: Callable[[Floats], Any]) -> Floats:
    """Return the factor on the targets of some series. A volume converts by the plan's own mix."""
    factors, counted_in = plan.factors(conversion), plan.targets.counted_in
    if conversion.unit is Unit.MONEY or np.array_equal(factors, counted_in, equal_nan=True):
        return np.ones(np.shape(add_up(factors)))
    mix = plan.sizes + _LEAST_SIZE
    return ratio(add_up(mix * filled(factors)), add_up(mix * filled(counted_in)), 0.0)


def _a_year_earlier(
    plan: DemandPlan, group: Selection, measure: str, periods: Periods, conversion: Conversion
) -> tuple[Periods, Floats]:
    """Return the periods of the year before, and the weekly figures for them."""
    # A year is a little over 52 weeks, so the first period may reach into a week that is unknown.
    weekly = np.append(np.nan, plan.from_last_year(group, measure, conversion))
    return periods.a_year_earlier(range(plan.weeks.stop - len(weekly), plan.weeks.stop)), weekly


def _target(plan: DemandPlan, group: Selection, conversion: Conversion) -> Floats:
    row = plan.targets.of(group, conversion.unit is Unit.MONEY)
    factors = _converted(plan, conversion, partial(plan.targets.by_scope, row))
    is_set = ~np.isnan(row.daily) & (factors > 0)[:, None]
    total = (row.daily * factors[:, None]).sum(axis=0, where=is_set)
    return np.where(is_set.any(axis=0), total, np.nan)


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
