"""Reads the results from the file. Nothing here writes to it, and nothing needs an export."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import filled, matching_rows
from promotool.domain.codes import folded
from promotool.domain.offers.drivers import price_offs
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import day_numbers, monday, weeks_of_days
from promotool.store.forecasts import summaries
from promotool.store.planning import past_promotions

from ..accuracy import planned_lines
from ..accuracy.past_forecasts import LATEST, periods
from ..forecasts.forecasting import first_week_to_come
from ..open_file import Workspace
from ..promotions import pricing
from .figures import BAND, NO_DEPTH, Results

ALL_WEEKS = "All weeks"
_LINES_AT_FIRST = 10_000
"""This many lines are read, added up and drawn in about half a second."""


def starting_in(workspace: Workspace, weeks: range, progress: Progress = SILENT) -> Results:
    """Return the results of the Final promotions that start in these weeks, finished or not."""
    lines = pricing.afresh(workspace, *_days(weeks), progress=progress)
    return _results(workspace, lines[lines["counts"]], Conversion())


def finished_periods(workspace: Workspace) -> tuple[dict[str, range], str]:
    """Return by name the periods in which finished promotions start, and the one to show at first.

    That is all weeks, or in a very large file as many of the latest as are quickly read.
    """
    lines = past_promotions.lines_by_week(workspace.store, monday(first_week_to_come(workspace)))
    if not lines:
        return {}, ""
    found = {ALL_WEEKS: range(min(lines), max(lines) + 1), **periods(list(lines))}
    latest = {
        name: sum(lines.get(week, 0) for week in weeks)
        for name, weeks in found.items()
        if name == ALL_WEEKS or name.startswith(LATEST)
    }
    quick = [name for name, count in latest.items() if count <= _LINES_AT_FIRST]
    return found, max(quick, key=latest.__getitem__) if quick else min(
        latest, key=latest.__getitem__
    )


def finished(
    workspace: Workspace,
    weeks: range,
    unit: Unit = Unit.AS_IMPORTED,
    progress: Progress = SILENT,
    *,
    as_stored: bool = False,
) -> Results:
    """Return the results of the Final promotions that start in these weeks and are over.

    The latest comes first. With `as_stored`, totals that are out of date are not forecast again.
    """
    if as_stored:
        with workspace.store.reading():
            lines = pricing.stored(workspace, *_days(weeks))
            behind = lines["retailer"].isin(summaries.outdated(workspace.store))
        is_stale = bool(behind.any())
    else:
        lines, is_stale = pricing.afresh(workspace, *_days(weeks), progress=progress), False
    is_over = lines["end"] < day_numbers(monday(first_week_to_come(workspace)))
    results = _results(
        workspace, lines[lines["counts"] & is_over], workspace.units.conversion(unit)
    )
    return replace(results, lines=results.lines[::-1], is_stale=is_stale)


def _days(weeks: range) -> tuple[date, date]:
    return monday(weeks.start), monday(weeks.stop) - timedelta(days=1)


def _results(workspace: Workspace, valued: pd.DataFrame, conversion: Conversion) -> Results:
    unpriced = valued[valued["margin"].isna()]
    retailers, skus, days = valued["retailer"], valued["sku"], (valued["start"], valued["end"])
    factor = valuation.factors(valued, conversion) * conversion.price_index(retailers, skus, days)
    valued = valued.assign(unit_factor=factor)
    lines = _labelled(workspace, _charged(valued))
    plan = _charged(planned_lines.valued(workspace, valued))
    labels = lines.columns.difference(plan.columns).union(["mechanism"])
    return Results(
        lines.sort_values(["start", "promo_id"], kind="stable"),
        plan.assign(**{name: lines[name][plan.index] for name in labels}),
        {name: list(skus) for name, skus in valuation.economics(unpriced).missing.items()},
        frozenset(skus[np.isnan(factor)]),
    )


def _charged(valued: pd.DataFrame) -> pd.DataFrame:
    """Return the promoted lines in the unit, each with its part of what other SKUs lose."""
    lost = valued["cannibalization"] * valued["unit_factor"]
    lines = valuation.per_promoted_line(valued.assign(cannibalization=lost))
    return lines.assign(
        factor=1.0, **{n: lines[n] * lines["unit_factor"] for n in ("volume", "baseline", "dip")}
    )


def _labelled(workspace: Workspace, lines: pd.DataFrame) -> pd.DataFrame:
    products = workspace.forecaster.plans.products
    heads = summaries.headings(workspace.store, lines["promo_id"].unique().tolist())
    descriptions = np.append(heads["description"].to_numpy(), "")  # For one removed meanwhile
    brands = np.append(products["brand"].to_numpy(), "")
    depth = price_offs(lines).clip(min=0)
    return lines.assign(
        week=weeks_of_days(lines["start"].to_numpy(np.int64)),
        description=descriptions[matching_rows(lines, heads, ["promo_id"])],
        brand=_in_one_spelling(brands[matching_rows(lines, products, ["sku"])]),
        mechanism=_in_one_spelling(lines["mechanism"].to_numpy()),
        depth=depth,
        depth_band=filled(depth.round() // BAND * BAND, NO_DEPTH).astype(int),
    )


def _in_one_spelling(names: np.ndarray) -> np.ndarray:
    """Spell names that differ only in case as the first of them, and a blank as ""."""
    codes, distinct = pd.factorize(names)
    first: dict[str, str] = {}
    spelt = [first.setdefault(folded(name), name) for name in distinct]
    return np.asarray(np.array([*spelt, ""], object)[codes])
