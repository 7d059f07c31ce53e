"""Pairs what was exported with what then happened, on like terms. Nothing here saw its answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import matching_rows
from promotool.domain.money.economics import own_baseline
from promotool.domain.planning import SERIES
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import monday
from promotool.history import History
from promotool.store.exporting import snapshots
from promotool.store.master_data import catalogue

from ..forecasts.plan_cache import read_plans
from ..open_file import Workspace
from ..promotions import pricing
from . import planned_lines
from .planned_lines import LINE, in_whole_promotions

SHIPMENT_FORECASTS = ("baseline", "model", "dp")
CONSUMER_FORECASTS = ("baseline", "model", "account", "dp")
LATEST = "Latest"
"""The first word in the name of a period that ends with the last week."""

_LABELS = [*LINE, "retailer", "brand", "month", "product", "week", "edited", "excluded"]
_WEEKS_BACK = (4, 13, 52)
SMALLEST_EDIT = 0.5
"""A week is edited if it differs from the model by so many units, which shows when rounded."""


@dataclass(frozen=True)
class PastForecasts:
    """The first three frames have the labels of their lines, the `actual`, and each forecast."""

    consumer: pd.DataFrame
    """A row per line: totals over the shop-floor days."""
    shipments: pd.DataFrame
    """A row per line: totals of its `weekly` rows."""
    weekly: pd.DataFrame
    """Shipments per line and `offset` from week n, and what was `sold` in that week."""
    results: pd.DataFrame
    """promo_id, retailer, description, week, and the `Economics` as `planned` and `actual`."""
    left_out: int
    """Finished lines that were exported too late, or changed afterwards."""
    has_exports: bool
    unconverted: frozenset[str] = frozenset()
    """The SKUs that are left out because they cannot be counted in the unit."""

    @property
    def is_empty(self) -> bool:
        return not (len(self.consumer) or len(self.shipments))

    @property
    def weeks(self) -> list[int]:
        """Those in which a judged promotion starts, rising."""
        return sorted({*self.consumer["week"].tolist(), *self.shipments["week"].tolist()})

    def within(self, weeks: range) -> "PastForecasts":
        """Of the promotions that start in these weeks."""

        def part(rows: pd.DataFrame) -> pd.DataFrame:
            return rows[rows["week"].between(weeks.start, weeks.stop - 1)]

        frames = self.consumer, self.shipments, self.weekly, self.results
        consumer, shipments, weekly, results = map(part, frames)
        return replace(self, consumer=consumer, shipments=shipments, weekly=weekly, results=results)


def periods(weeks: Sequence[int]) -> dict[str, range]:
    """By name, those that hold some of these rising weeks: the latest ones, years and quarters."""
    found = {
        f"{LATEST} {n} weeks": range(weeks[-1] + 1 - n, weeks[-1] + 1) for n in _WEEKS_BACK if weeks
    }
    for name in ("{year}", "{year} Q{quarter}"):
        for week in reversed(weeks):
            thursday = monday(week) + timedelta(days=3)
            title = name.format(year=thursday.year, quarter=(thursday.month + 2) // 3)
            found[title] = range(week, found[title].stop if title in found else week + 1)
    return found


def gather(
    workspace: Workspace, unit: Unit = Unit.AS_IMPORTED, *, with_results: bool = True
) -> PastForecasts:
    """Return what can be judged. Without `with_results` the slow `results` stay empty."""
    store = workspace.store
    with store.reading():
        history_end = workspace.history_end or 0
        exported, weeks = snapshots.lines(store, history_end), snapshots.weeks(store, history_end)
        weeks = _with_actuals(workspace, weeks)
        as_run, changes = snapshots.as_run(store, history_end), snapshots.driver_changes(store)
        products = catalogue.products(store)
        has_exports, conversion = snapshots.exist(store), workspace.units.addable(unit)
    exported = _with_edits(workspace, exported, weeks)
    ran = as_run.loc[as_run["promoted"], [*LINE, "description", "sold", "excluded", "has_sales"]]
    lines = _unchanged(exported[exported["promoted"]], changes).merge(ran, on=LINE)
    names = products[["sku", "brand", "description"]].rename(columns={"description": "product"})
    lines = lines.merge(names, on="sku").assign(month=lambda rows: rows["start"].str[:7])
    left_out = len(ran) - len(lines)
    results = _results(workspace, lines if with_results else lines[:0], conversion)
    lacking = np.isnan(
        conversion.sales_factors(lines["sku"])
        * conversion.shipment_factors(lines["retailer"], lines["sku"])
    )
    unconverted, lines = frozenset(lines.loc[lacking, "sku"]), lines[~lacking]
    weekly = _in_unit(
        _weekly(lines, weeks, history_end), conversion, ["actual", *SHIPMENT_FORECASTS], ["sold"]
    )
    totals = weekly.groupby(LINE, as_index=False)[["actual", *SHIPMENT_FORECASTS]].sum()
    return PastForecasts(
        consumer=_in_unit(_consumer(lines), conversion, [], ["actual", *CONSUMER_FORECASTS]),
        shipments=lines[_LABELS].merge(totals, on=LINE),
        weekly=weekly,
        results=results,
        left_out=left_out,
        has_exports=has_exports,
        unconverted=unconverted,
    )


def _with_actuals(workspace: Workspace, weeks: pd.DataFrame) -> pd.DataFrame:
    """Add what was `shipped` and `sold` in each exported week, as the engine reads the history.

    So a week without an order is zero, and one that the retailer's data does not cover is unknown.
    """
    series = list(weeks[SERIES].drop_duplicates().itertuples(index=False, name=None))
    plans = read_plans(workspace.store, weeks["retailer"].unique().tolist())
    history = History.of(workspace.forecaster.with_history(plans, series))
    cells = history.series_in(weeks), weeks["week"].to_numpy()
    shipped, sold = (
        history.actual(kind.units, *cells) for kind in (history.shipments, history.sales)
    )
    return weeks.drop(columns="retailer").assign(shipped=shipped, sold=sold)


def _in_unit(
    rows: pd.DataFrame, conversion: Conversion, shipments: list[str], sales: list[str]
) -> pd.DataFrame:
    factors = dict.fromkeys(shipments, conversion.shipment_factors(rows["retailer"], rows["sku"]))
    factors |= dict.fromkeys(sales, conversion.sales_factors(rows["sku"]))
    index = conversion.in_weeks(rows["retailer"], rows["sku"], rows["week"])
    return rows.assign(**{name: rows[name] * factor * index for name, factor in factors.items()})


def _with_edits(workspace: Workspace, lines: pd.DataFrame, weeks: pd.DataFrame) -> pd.DataFrame:
    """Adds `in_out`, `edited`, and `dp_consumer`: the consumer volume that the edits amount to."""
    weeks = weeks.assign(moved=(weeks["dp"] - weeks["model"]).abs())
    largest = weeks.groupby(LINE, as_index=False)[["baseline", "moved"]].max()
    found = lines[LINE].merge(largest, on=LINE, how="left")
    in_out = found["baseline"] == 0
    added = lines["dp_incremental"] - lines["incremental"]
    return lines.assign(
        in_out=in_out,
        edited=np.fmax(found["moved"], added.abs()) >= SMALLEST_EDIT,
        dp_consumer=planned_lines.dp_consumer(workspace, lines, in_out.to_numpy()),
    )


def _unchanged(lines: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """Those whose drivers are as at their export. A change that was undone is none."""
    later = changes.merge(lines[[*LINE, "export_id"]], on=LINE)
    later = later[later["action_id"] > later["export_id"]].groupby([*LINE, "driver"])
    differs = later["old"].first() != later["new"].last()
    return lines[~pd.MultiIndex.from_frame(lines[LINE]).isin(differs[differs].index.droplevel(2))]


def _weekly(lines: pd.DataFrame, weeks: pd.DataFrame, history_end: int) -> pd.DataFrame:
    rows = lines[_LABELS].merge(weeks.rename(columns={"week": "at", "shipped": "actual"}), on=LINE)
    rows["offset"] = rows["at"] - rows["week"]
    # An export that stopped before week n says little, and weeks still to come may yet make up
    # for a late order.
    last = rows.groupby(LINE)["at"].transform("max")
    return rows[(last >= rows["week"]) & (last <= history_end) & rows["actual"].notna()]


def _consumer(lines: pd.DataFrame) -> pd.DataFrame:
    lines = lines[lines["has_sales"] & lines["sold"].notna()]
    return lines[_LABELS].assign(
        actual=lines["sold"],
        baseline=own_baseline(lines["consumer_baseline"], lines["in_out"]),
        model=lines["consumer"],
        account=lines["account_volume"],
        dp=lines["dp_consumer"],
    )


def _results(workspace: Workspace, judged: pd.DataFrame, conversion: Conversion) -> pd.DataFrame:
    """Value the promotions whose promoted lines can all be judged, the latest first."""
    heads = judged.drop_duplicates("promo_id")[["promo_id", "retailer", "description", "week"]]
    if heads.empty:
        return heads.assign(planned=None, actual=None)
    first, last = map(date.fromisoformat, judged["start"].agg(["min", "max"]))
    lines = pricing.afresh(workspace, first, last)
    is_judged = (matching_rows(lines, judged, LINE) >= 0) & lines["is_actual"].to_numpy()
    lines = lines[in_whole_promotions(lines, is_judged | ~lines["promoted"].to_numpy())]
    lines = lines.assign(factor=valuation.factors(lines, conversion))
    heads = heads[heads["promo_id"].isin(lines["promo_id"])]
    planned, actual = (
        heads["promo_id"].map(
            {key: valuation.economics(own) for key, own in side.groupby("promo_id")}
        )
        for side in (planned_lines.valued(workspace, lines), lines)
    )
    return heads.assign(planned=planned, actual=actual)[::-1]
