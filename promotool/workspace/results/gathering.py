"""Reads the results from the file. Nothing here writes to it, and nothing needs an export."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import filled, matching_rows
from promotool.domain.codes import folded
from promotool.domain.drivers import price_offs
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import day_numbers, monday, weeks_of_days
from promotool.store.forecasts import summaries

from ..accuracy import planned_lines
from ..forecasts.forecasting import first_week_to_come
from ..open_file import Workspace
from ..promotions import pricing
from .figures import BAND, NO_DEPTH, Results


def starting_in(workspace: Workspace, weeks: range, progress: Progress = SILENT) -> Results:
    """Return the results of the Final promotions that start in these weeks, finished or not."""
    days = monday(weeks.start), monday(weeks.stop) - timedelta(days=1)
    lines = pricing.afresh(workspace, *days, progress=progress)
    return _results(workspace, lines[lines["counts"]], Conversion())


def finished(
    workspace: Workspace,
    unit: Unit = Unit.AS_IMPORTED,
    progress: Progress = SILENT,
    *,
    as_stored: bool = False,
) -> Results:
    """Return the results of all Final promotions that are over, the latest first.

    With `as_stored`, totals that are out of date are taken as they are, and not forecast again.
    """
    now = monday(first_week_to_come(workspace))
    with workspace.store.reading():
        behind = summaries.outdated(workspace.store) if as_stored else []
        lines = pricing.stored(workspace, last=now) if as_stored else None
    if lines is None:
        lines = pricing.afresh(workspace, last=now, progress=progress)
    lines = lines[lines["counts"] & (lines["end"] < day_numbers(now))]
    results = _results(workspace, lines, workspace.units.conversion(unit))
    is_stale = as_stored and (lines["retailer"].isin(behind) | lines["volume"].isna()).any()
    return replace(results, lines=results.lines[::-1], is_stale=bool(is_stale))


def _results(workspace: Workspace, valued: pd.DataFrame, conversion: Conversion) -> Results:
    unpriced = valued[valued["margin"].isna()]
    factor = conversion.sales_factors(valued["sku"])
    valued = valued.assign(unit_factor=factor)
    lines = _labelled(workspace, _charged(valued))
    plan = _charged(planned_lines.valued(workspace, valued))
    labels = lines.columns.difference(plan.columns).union(["mechanism"])
    return Results(
        lines.sort_values(["start", "promo_id"], kind="stable"),
        plan.assign(**{name: lines[name][plan.index] for name in labels}),
        {name: list(skus) for name, skus in valuation.economics(unpriced).missing.items()},
        frozenset(valued["sku"][np.isnan(factor)]),
    )


def _charged(valued: pd.DataFrame) -> pd.DataFrame:
    """Return the promoted lines in the unit, each with its part of what other SKUs lose."""
    lost = valued["cannibalization"] * valued["unit_factor"]
    lines = valuation.per_promoted_line(valued.assign(cannibalization=lost))
    return lines.assign(
        **{n: lines[n] * lines["unit_factor"] for n in ("volume", "baseline", "dip")}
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
