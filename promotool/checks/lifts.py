"""Drafts that show a lift, and Final promotions that show none."""

from math import log

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, ratio

from .findings import Fault, Finding, amount, period, series_name
from .medians import Medians, log_ratio, median, quantile
from .weekly import Footprint, Weekly

_LEAST_LIFT = log(1.3)
"""A smaller log lift than this is no sign that a Draft ran, or that the level stepped."""
_LEAST_EXPECTED = log(1.5)
"""A promotion is missed only if a larger log lift than this was to be expected."""
_DRAFT_SCORE = 3.0
"""A Draft's lift must exceed so many standard errors, fewer than an unplanned peak needs."""
_SHORTFALL_SCORE = 3.4
"""A Final promotion must fall short of its expected lift by so many standard errors."""
_FLAT = 0.35
"""A promotion did show if it reached this part of its expected log lift."""
_KNOWN_OF_A_DRAFT = 0.4
"""A Draft is judged if this part of its weeks is known. A Final needs them all."""
_LEAST_ERROR = 0.05
"""The floor on a log lift's standard error, so that a tiny lift does not prove a promotion."""
_LEVEL_VARIANCE = 0.15
"""The variance of the estimated level, as a share of one week's: about 1 in seven weeks."""
_LIFT_PER_POINT = 0.025
"""A cautious log lift for each point of price off, until other promotions show better."""
_WEIGHT_OF_PRIOR = 1.5
"""The broader estimate of a lift weighs as much as so many promotions of the narrower group."""


def drafts_that_ran(
    weekly: Weekly, levels: Medians, reach: Footprint, explained: Flags
) -> list[Finding]:
    """Report the Drafts with a lift outside the cells that Final promotions have `explained`."""
    units = np.where(explained, np.nan, weekly.units)
    lift, error, base = _lifts(reach, units, levels.higher, levels.noise, _KNOWN_OF_A_DRAFT)
    ran = ~reach.is_final & (lift > _LEAST_LIFT) & (lift > _DRAFT_SCORE * error)
    findings = []
    for line in reach.lines[ran & (reach.lines["first"] < weekly.width)].itertuples():
        weeks = weekly.weeks(line.first, line.last)
        usual, factor = base[line.Index], np.exp(lift[line.Index])
        message = (
            f"{series_name(weekly.retailer, line.sku)} {weekly.verb} {factor:.1f} times the usual "
            f"{amount(usual)} for {period(weeks)}. {line.promo_id} seems to have run, "
            "but is still a Draft."
        )
        volume = usual * (factor - 1) * (line.end - line.start + 1) / 7
        kind, details = Fault.UNEXPLAINED_PEAK, {"usual": usual, "promo_id": line.promo_id}
        findings.append(weekly.finding(kind, line.sku, weeks, volume, message, **details))
    return findings


def without_lift(weekly: Weekly, levels: Medians, reach: Footprint) -> list[Finding]:
    """Report the Final promotions that fall far short of the lift of comparable ones."""
    # Where the level steps, the promotion may lie on either side of the step.
    steps = log_ratio(levels.higher, levels.lower) > np.maximum(_LEAST_LIFT, 2 * levels.noise)
    level = np.where(steps, levels.lower, levels.around)
    lift, error, base = _lifts(reach, weekly.units, level, levels.noise, least_known=0.99)
    judged = reach.is_final & ~reach.lines["excluded"].to_numpy() & np.isfinite(lift / error)
    lines, lift, error = reach.lines[judged], lift[judged], error[judged]
    if lines.empty:
        return []
    expected = _expected(lines, lift)
    should_show = expected > _LEAST_EXPECTED
    # Where many promotions fall well short, one more is no news.
    shortfall = 1 - lift[should_show] / expected[should_show]
    scatter = quantile(shortfall, 0.9, fewest=12) / 1.282  # The standard normal's 90th centile.
    by_noise = median(error[should_show] / expected[should_show])
    spread = np.hypot(error, expected * np.sqrt(np.fmax(scatter**2 - by_noise**2, 0)))
    # How much likelier it is that the promotion did not run, on the scale of a squared score.
    short = (expected - lift.clip(min=-error)) / spread
    evidence = short.clip(min=0) ** 2 - (lift.clip(min=0) / np.maximum(error, _LEAST_ERROR)) ** 2
    missing = should_show & (lift < _FLAT * expected) & (evidence > _SHORTFALL_SCORE**2)
    findings = []
    for line, seen, wanted in zip(
        lines[missing].itertuples(), np.exp(lift[missing]), np.exp(expected[missing]), strict=True
    ):
        weeks, usual = weekly.weeks(line.first, line.last), base[line.Index]
        message = (
            f"{line.promo_id} does not show in the {weekly.kind} of "
            f"{series_name(weekly.retailer, line.sku)} for {period(weeks)}: {seen:.1f} times the "
            f"usual {amount(usual)}, where about {wanted:.1f} times was expected."
        )
        volume = usual * (wanted - seen) * (line.end - line.start + 1) / 7
        kind, details = Fault.PROMOTION_WITHOUT_LIFT, {"usual": usual, "promo_id": line.promo_id}
        findings.append(weekly.finding(kind, line.sku, weeks, volume, message, **details))
    return findings


def _lifts(
    reach: Footprint, units: Floats, usual: Floats, noise: Floats, least_known: float
) -> tuple[Floats, Floats, Floats]:
    """Return each line's log lift by least squares, its error were there no lift, and its level.

    They are NaN for a line of whose weeks less than the part `least_known` is known.
    """
    extra = reach.read(ratio(units, usual) - 1)
    share = np.where(np.isfinite(extra), reach.share, 0)
    shares = reach.total(share)
    shares[shares < least_known * reach.total(reach.share)] = np.nan
    squares = np.where(shares > 0, reach.total(share**2), np.nan)

    def weighted(values: Floats) -> Floats:
        return reach.total(np.where(share > 0, share * values, 0))

    lift = np.log1p((weighted(extra) / squares).clip(min=-0.9))
    variance = 1 / squares + _LEVEL_VARIANCE * (shares / squares) ** 2
    error = weighted(reach.read(noise)) / shares * np.sqrt(variance)
    return lift, error, weighted(reach.read(usual)) / shares


def _expected(lines: pd.DataFrame, lift: Floats) -> Floats:
    """Return each line's expected log lift: the SKU's median, shrunk towards the retailer's."""
    depth = lines["price_off"].to_numpy()
    has_depth = depth > 0
    scale = np.where(has_depth, depth, 1)
    response, prior = pd.Series(lift / scale), np.where(has_depth, _LIFT_PER_POINT, 0)
    for keys in ([has_depth], [has_depth, lines["row"].to_numpy()]):
        groups = response.groupby(keys)
        others = groups.transform("size").to_numpy() - 1
        distance = groups.transform("median").to_numpy() - prior
        prior = prior + distance * others / (others + _WEIGHT_OF_PRIOR)
    # A token discount says little about what comes with it, and a lift has its limits.
    return np.asarray(np.minimum(prior * scale, np.maximum(np.quantile(lift, 0.95), 0.7)))
