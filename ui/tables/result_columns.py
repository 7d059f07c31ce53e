"""The columns of the Results screen's two tables: what came back, or else what is owed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.weeks import week_label
from promotool.workspace.results.reports import plan_sources

from .. import formats
from .columns import TableColumn, figures

ACCRUALS = {
    "planned_spend": "Planned",
    "earned": "Earned",
    "invoiced": "Invoiced",
    "to_accrue": "To accrue",
}


def signed_percent(points: float) -> str:
    return (text := formats.signed(points)) and f"{text}%"


def of_groups(
    title: str, names: Sequence[str], rows: pd.DataFrame, *, accruals: bool, has_money: bool
) -> list[TableColumn]:
    """Return the columns of the totals. Sorting by the names restores their given order."""
    heads = [
        TableColumn(title, np.arange(len(names)), names.__getitem__),
        figures("Count", rows["promotions"], width=54),
    ]
    if accruals:
        return [*heads, figures("With a plan", rows["planned"], width=78), *_accruals(rows)]
    volumes = [
        figures("Volume", rows["volume"], width=76),
        figures("Lift", rows["lift_factor"], formats.factor, 50),
    ]
    money = [
        figures("Spend", rows["spend"], width=76),
        _gains("Margin", rows["margin"], 76),
        _roi("ROI", rows["roi"]),
    ]
    return [*heads, *volumes, *(money if has_money else ())]


def of_promotions(rows: pd.DataFrame, *, accruals: bool, has_money: bool) -> list[TableColumn]:
    """Return the list's columns. What is still a forecast says so before its description."""
    texts, is_actual = rows["description"], rows["is_actual"]
    heads = [
        TableColumn("Id", rows["promo_id"], width=56, colours=np.full(len(rows), "accent")),
        TableColumn("Week", rows["week"], week_label, 74),
        TableColumn("Retailer", rows["retailer"], width=84),
        TableColumn("Description", texts.where(is_actual, "No actuals yet: " + texts)),
        figures("Off %", rows["depth"], width=46),
    ]
    if accruals:
        return [*heads, TableColumn("Plan from", plan_sources(rows), width=120), *_accruals(rows)]
    volumes = [
        figures("Volume\nplan", rows["planned_volume"], width=66),
        figures("Volume\nactual", rows["volume"], width=66),
        figures("Lift", rows["lift_factor"], formats.factor, 46),
        figures("Dip", rows["dip"], formats.signed, 60),
        figures("Other\nSKUs", rows["cannibalization"], formats.signed, 60),
    ]
    money = [
        figures("Spend\nplan", rows["planned_spend"], width=62),
        figures("Spend\nactual", rows["spend"], width=62),
        _gains("Margin", rows["margin"], 70),
        _roi("ROI\nplan", rows["planned_roi"]),
        _roi("ROI\nactual", rows["roi"]),
    ]
    return [*heads, *volumes, *(money if has_money else ())]


def _accruals(rows: pd.DataFrame) -> list[TableColumn]:
    return [figures(title, rows[name], width=86) for name, title in ACCRUALS.items()]


def _gains(title: str, values: pd.Series, width: int) -> TableColumn:
    gains = values.to_numpy(float)
    colours = np.where(gains < 0, "error", "")
    return TableColumn(title, gains, formats.signed, width, right=True, colours=colours)


def _roi(title: str, fractions: pd.Series) -> TableColumn:
    """Return a column that holds 25 for 0.25, so that a saved table has the figure on screen."""
    return replace(_gains(title, 100 * fractions, 56), text=signed_percent)
