"""The promotions as the columns of a table, with their totals, and one of them in words."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from promotool.domain.schema import TAGS
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace.promotions import overview
from promotool.workspace.promotions.list_totals import Totals
from promotool.workspace.promotions.reasons import Reason

from ... import formats
from ...tables.columns import TableColumn, days, figures, moments, percentages, whole
from ...tags import STATUS_TONES

_FOR_A_TOTAL = 96
"""In pixels: room for millions in bold, so that a filter moves no column."""
_LEAST_FOR_REASONS = 170
"""In pixels, so that the note in the row of totals is whole."""
_MOST_FOR_REASONS = 300
"""In pixels, which is more than the longest tag needs."""
_DAY = partial(formats.day, pattern="d MMM")  # The week beside it has the year.
_UNDER_WAY = (overview.LOADING, overview.RUNNING)
_TONES = STATUS_TONES | dict.fromkeys(_UNDER_WAY, "info")

_PROMOTION = "Promotion"
_LIFT = "Lift"
_ROI = "ROI"
_REASONS = "Needs attention"


class Columns:
    """Holds all rows of a view. Only the totals depend on which of them the filters let through."""

    def __init__(
        self, rows: pd.DataFrame, conversion: Conversion, currency: str, *, has_money: bool
    ) -> None:
        self._extra = f"Extra {conversion.noun}"
        self._spend = f"Spend, {currency}" if currency else "Spend"
        deleted = np.where(rows["status"] == "Deleted", "muted", "")
        loses = np.where(rows["roi"].round(2) < 0, "error", "")
        money = [
            figures(self._spend, rows["spend"], width=_FOR_A_TOTAL),
            replace(percentages(_ROI, rows["roi"], 60), colours=loses),
        ]
        tags = [
            whole(TableColumn(tag.label, names, is_optional=True), 160)
            for tag in TAGS
            if ((names := rows[tag.name].to_numpy()) != "").any()
        ]
        self._columns = [
            TableColumn("Done", rows["done"], width=44, tick=True),
            whole(TableColumn("Id", rows["promo_id"]), 150),
            TableColumn(_PROMOTION, rows["description"], colours=deleted),
            whole(TableColumn("Retailer", rows["retailer"]), 190),
            TableColumn("Week", rows["week"], week_label, 76),
            replace(days("Start", rows["start"], 58), text=_DAY, is_optional=True),
            replace(days("End", rows["end"], 58), text=_DAY, is_optional=True),
            _status(rows["stage"].to_numpy()),
            *tags,
            figures(self._extra, rows["incremental"], formats.signed, _FOR_A_TOTAL),
            figures(_LIFT, rows["lift_factor"], formats.factor, 50),
            *(money if has_money else ()),
            _reasons(rows),
            replace(moments("Last change", rows["changed_at"], 122), is_optional=True),
        ]

    def with_totals(self, totals: Totals, note: str, *, are_units_mixed: bool) -> list[TableColumn]:
        note = note or ("Blanks are left out" if totals.has_blanks else "")
        deleted = f", and {formats.number(totals.deleted)} deleted" if totals.deleted else ""
        texts = {
            _PROMOTION: counted(totals.promotions, "promotion") + deleted,
            self._extra: "" if are_units_mixed else formats.signed(totals.incremental),
            _LIFT: formats.factor(totals.lift_factor),
            self._spend: formats.number(totals.spend),
            _ROI: formats.percent(totals.roi),
            _REASONS: "Choose a unit to add up" if are_units_mixed else note,
        }
        for column in self._columns:
            column.total = texts.get(column.title, "") if totals.promotions else ""
        return self._columns


def _status(stages: np.ndarray) -> TableColumn:
    return TableColumn(
        "Status",
        stages,
        width=80,
        tones=list(map(_TONES.get, stages.tolist())),
        saved=lambda stage: "Final" if stage in _UNDER_WAY else stage,
    )


def _reasons(rows: pd.DataFrame) -> TableColumn:
    """Return the column that shows a tag, but sorts and saves each reason in full."""
    texts = rows["reasons"].to_numpy()
    own = dict(zip(texts, rows["tags"].to_numpy(), strict=True))
    return TableColumn(
        _REASONS,
        texts,
        {text: _tag(reasons) for text, reasons in own.items()}.__getitem__,
        _LEAST_FOR_REASONS,
        saved=str,
        tones=np.where(rows["attention"] == overview.THOUGHT, "warning", "plain"),
        tips=texts,
        whole_up_to=_MOST_FOR_REASONS,
    )


def _tag(reasons: tuple[Reason, ...]) -> str:
    """Return the first reason's words, and how many more need thought."""
    if not reasons or not reasons[0].is_pressing:
        return reasons[0].words if reasons else ""
    more = sum(reason.is_pressing for reason in reasons[1:])
    return f"▲ {reasons[0].words} +{more}" if more else f"▲ {reasons[0].words}"


def facts(row: pd.Series) -> str:
    """Say of one promotion what the table has no room for on a small screen."""
    said = [
        f"{row['promo_id']} {row['description']}",
        formats.period(formats.as_date(row["start"]), formats.as_date(row["end"])),
        *(f"{tag.label} {row[tag.name]}" for tag in TAGS if row[tag.name]),
        f"Changed {formats.moment(row['changed_at'])} by {row['changed_by']}",
    ]
    return " · ".join(said)
