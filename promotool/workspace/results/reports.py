"""The results as files: a CSV file for scripts, and a workbook for people."""

from pathlib import Path

import pandas as pd

from promotool.domain.rounding import DECIMALS
from promotool.domain.weeks import date_of
from promotool.domain.wording import in_currency
from promotool.files import results_workbook
from promotool.files.results_workbook import DATE, FACTOR, PERCENT, TEXT, WHOLE, Column
from promotool.files.saving import is_workbook_name, write_csv

from ..forecasts.forecasting import refuse_as_target
from ..open_file import Workspace
from .figures import BAND, GROUPS, NO_DEPTH, Results

TITLES = dict(zip(GROUPS, ("Retailer", "Brand", "Mechanism", "Depth"), strict=True))
"""The title of each of the `GROUPS`."""

_FIGURES = [
    *("volume", "baseline", "dip", "cannibalization"),
    *("spend", "margin", "roi", "retailer_margin"),
]
"""The figures that `promotool promotions` writes. Scripts rely on these names."""


def write(workspace: Workspace, results: Results, path: Path, by: str | None = None) -> int:
    """Write a row for each promotion, or for each of a group, and return the number of rows.

    A name that ends in .xlsx gives the whole workbook.
    """
    refuse_as_target(workspace, path)
    if by:
        table = results.by(by)[[by, *_FIGURES, "promotions"]]
    else:
        table = _dated(results.promotions())[["promo_id", "retailer", "start", *_FIGURES]]
    if is_workbook_name(path):
        write_workbook(workspace, results, path)
    else:
        figures = {name: table[name].round(DECIMALS) + 0.0 for name in _FIGURES}  # No -0.0
        write_csv([table.assign(**figures)], path)
    return len(table)


def write_workbook(workspace: Workspace, results: Results, path: Path, unit: str = "") -> None:
    """Write a sheet of the promotions, and one for each of the `GROUPS`. `unit` is the volumes'."""
    refuse_as_target(workspace, path)
    rows, currency = _dated(results.promotions()), workspace.units.currency
    sheets = {
        "Promotions": [
            Column("Promotion", rows["promo_id"], TEXT),
            Column("Retailer", rows["retailer"], TEXT),
            Column("Start", rows["start"], DATE),
            Column("Description", rows["description"], TEXT),
            Column("Depth", rows["depth"] / 100, PERCENT),
            *_figure_columns(rows, unit, currency),
            Column("Plan from", plan_sources(rows), TEXT),
            Column("Volume is", rows["is_actual"].map({True: "Actual", False: "Forecast"}), TEXT),
        ]
    }
    for by, title in TITLES.items():
        groups = results.by(by)
        sheets[f"By {title.lower()}"] = [
            Column(title, [group_name(by, value) for value in groups[by].tolist()], TEXT),
            Column("Promotions", groups["promotions"], WHOLE),
            *_figure_columns(groups, unit, currency),
            Column("Promotions with a plan", groups["planned"], WHOLE),
        ]
    results_workbook.write(sheets, path)


def group_name(by: str, value: str | int) -> str:
    """Return what a planner reads for a value of one of the `GROUPS`."""
    if isinstance(value, str):
        return value or f"No {TITLES[by].lower()}"
    return "Not known" if value == NO_DEPTH else f"{value} to {value + BAND - 1}% off"


def plan_sources(promotions: pd.DataFrame) -> pd.Series:
    return promotions["was_exported"].map({True: "Export", False: "Account manager"})


def _dated(promotions: pd.DataFrame) -> pd.DataFrame:
    return promotions.assign(start=[date_of(day) for day in promotions["start"].tolist()])


def _figure_columns(rows: pd.DataFrame, unit: str, currency: str) -> list[Column]:
    def volume(title: str, name: str) -> Column:
        return Column(f"{title}, {unit}" if unit else title, rows[name], WHOLE)

    def money(title: str, name: str) -> Column:
        return Column(in_currency(title, currency), rows[name], WHOLE)

    return [
        volume("Volume", "volume"),
        volume("Baseline", "baseline"),
        Column("Lift", rows["lift_factor"], FACTOR),
        volume("Dip", "dip"),
        volume("Cannibalization", "cannibalization"),
        money("Spend", "spend"),
        money("Margin", "margin"),
        Column("ROI", rows["roi"], PERCENT),
        money("Retailer's margin", "retailer_margin"),
        money("Earned", "earned"),
        money("Invoiced", "invoiced"),
        money("To accrue", "to_accrue"),
        volume("Planned volume", "planned_volume"),
        Column("Planned lift", rows["planned_lift_factor"], FACTOR),
        money("Planned spend", "planned_spend"),
        money("Planned margin", "planned_margin"),
        Column("Planned ROI", rows["planned_roi"], PERCENT),
    ]
