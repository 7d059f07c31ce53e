"""What the promotions of the last three months sold, cost and earned."""

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.units import Conversion
from promotool.domain.weeks import day_numbers, week_label
from promotool.domain.wording import counted, in_currency
from promotool.files.report.contents import Column, KeyFigure, Look, Section, Style, Table

from ..open_file import Workspace
from ..results import gathering
from ..results.figures import Results
from .months import Month, Span

TITLE = "Promotion results"
_EXTREMES = 3
"""Paper names this many of the best promotions, and as many of the worst."""


def section(
    workspace: Workspace, month: Month, conversion: Conversion, progress: Progress
) -> Section:
    quarter, to_date = month.span(-2, 0), Span(month.year.first, month.last)
    weeks = Span(min(quarter.first, to_date.first), month.last).weeks
    everything = gathering.finished(workspace, weeks, conversion.unit, progress)
    results = _starting_in(everything, quarter)
    if results.lines.empty:
        return Section(TITLE, f"No promotion that started in {quarter.name} is over.")
    total, currency, promotions = results.total, workspace.units.currency, results.promotions()
    retailers = results.by("retailer").sort_values("volume", ascending=False, kind="stable")
    totals = {"Total": total}
    if len(retailers) == 1:
        totals, retailers = {retailers["retailer"].iloc[0]: total}, retailers[:0]
    if len((own := _starting_in(results, month.days)).lines):
        totals[f"Of which {month.first:%B}"] = own.total
    if to_date.first < quarter.first:
        totals["Year to date"] = _starting_in(everything, to_date).total
    rows = pd.concat([retailers, pd.DataFrame(totals.values())])
    by_retailer = [
        Column("Retailer", [*retailers["retailer"], *totals]),
        Column("Promotions", rows["promotions"].tolist(), Style.WHOLE),
        *_figures(rows, conversion.noun, currency),
    ]
    tables = [
        Table(f"Started in {quarter.name}", by_retailer, totals=len(totals), is_ranked=True),
        *_lists(promotions, conversion.noun, currency),
    ]
    figure = KeyFigure("Return on promotions", total["roi"], Style.PERCENT_CHANGE, quarter.name)
    return Section(TITLE, _lead(promotions, total), tables, _notes(results, promotions), [figure])


def _starting_in(results: Results, span: Span) -> Results:
    lines = results.lines
    is_inside = lines["start"].between(*day_numbers(list(span)))
    return results.of_groups("promo_id", lines.loc[is_inside, "promo_id"].unique().tolist())


def _figures(rows: pd.DataFrame, unit: str, currency: str) -> list[Column]:
    extra = rows["volume"] - rows["baseline"]
    return [
        Column(f"Sold, {unit}", rows["volume"].tolist(), Style.WHOLE),
        Column(
            "Over baseline", extra.tolist(), Style.CHANGE, is_detail=rows["margin"].notna().any()
        ),
        Column("Lift", rows["lift_factor"].tolist(), Style.FACTOR),
        Column(in_currency("Spend", currency), rows["spend"].tolist(), Style.WHOLE),
        Column(in_currency("Margin", currency), rows["margin"].tolist(), Style.CHANGE, warns=True),
        Column("ROI", rows["roi"].tolist(), Style.PERCENT_CHANGE, warns=True),
    ]


def _lists(promotions: pd.DataFrame, unit: str, currency: str) -> list[Table]:
    """Return the best and the worst for paper, and if those are not all, the whole list too."""
    promotions = promotions.assign(extra=promotions["volume"] - promotions["baseline"])
    is_priced = promotions["margin"].notna().any()
    by, name = ("margin", "margin") if is_priced else ("extra", "extra volume")
    ranked = promotions.sort_values(by, ascending=False, kind="stable")

    def columns(rows: pd.DataFrame) -> list[Column]:
        return [
            Column(
                "Promotion", (rows["promo_id"] + "  " + rows["description"].fillna("")).tolist()
            ),
            Column("Retailer", rows["retailer"].tolist()),
            Column("Week", list(map(week_label, rows["week"]))),
            *_figures(rows, unit, currency),
        ]

    if len(ranked) <= 2 * _EXTREMES:
        return [Table(f"Each promotion, by {name}", columns(ranked))]
    known = ranked[ranked[by].notna() & ranked["is_actual"]]
    extremes = pd.concat([known[:_EXTREMES], known[_EXTREMES:][-_EXTREMES:]])
    return [
        Table(f"The best and the worst, by {name}", columns(extremes)),
        Table(f"Each promotion, by {name}", columns(ranked), Look.NONE, is_ranked=True),
    ]


def _lead(promotions: pd.DataFrame, total: pd.Series) -> str:
    said = counted(len(promotions), "finished promotion")
    if np.isnan(total["lift_factor"]):
        return f"There is no baseline to compare {said} with."
    said = f"{said} sold {total['lift_factor']:.1f} times the baseline."
    if np.isnan(total["roi"]):
        return said
    losses = int((promotions["margin"] < 0).sum())
    return (
        f"{said} After the dip and what other SKUs lost, the return on the spend was "
        f"{total['roi']:.1%}, and {losses or 'none'} of them lost money."
    )


def _notes(results: Results, promotions: pd.DataFrame) -> list[str]:
    notes, unpriced = [], results.count_unpriced()
    if 0 < unpriced < len(promotions):
        notes.append(
            f"The margin leaves out {counted(unpriced, 'promotion')} without prices or terms."
        )
    if waiting := int((~promotions["is_actual"]).sum()):
        notes.append(
            f"For {counted(waiting, 'promotion')} without all actuals, the forecast counts."
        )
    return notes
