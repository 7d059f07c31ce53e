"""Finds the promotions in a table that has a row for every week, promoted or not."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.planning import SERIES
from promotool.domain.schema import CHOICES, DRIVERS, Type
from promotool.domain.wording import counted

from ..layout.headers.compounds import is_about_promotions
from ..layout.headers.synonyms import IDENTIFIER, recognise, spelling
from ..options import PROMOTED
from ..result import Omission
from ..values.cells import Field, shown
from ..values.week_dates import steps_to_middle
from ..values.words import is_flag, says_no_promotion, says_nothing
from .parsed_table import ParsedTable

_MOSTLY = 0.8
"""A table counts as having every week or day if it has this fraction of them."""
_WEEKS_IN_A_ROW = 5
"""With fewer rows than this for each series, a list of promotions may look weekly by chance."""
_OFTEN = 0.25
"""A word without a discount in over this fraction of a retailer's rows may mean a normal week."""


def promoted_only(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    if frame.empty:
        return frame
    fields, findings = table.fields, table.findings
    step = _step(frame)
    is_flat = bool(step) or (table.holds_sales_too and "end" not in frame)
    flags = _flag_columns(frame, table, is_flat=is_flat)
    frame = frame.drop(columns=flags)
    if PROMOTED in fields:
        flags.append(PROMOTED)
    refused = _refused(table, flags)
    keep = ~refused[frame.index]
    if is_flat and not flags:
        is_dense = bool(step) or _has_every_week(frame)
        marked = _marked(frame, table, is_dense=is_dense)
        if marked is None and step and table.holds_sales_too and not refused.any():
            findings.blockers.append(
                "It has units for every week, and no column that marks the promoted ones. "
                "Add a discount or a promotion type, "
                'or say which it is (--column "HEADER=promoted").'
            )
        elif marked is not None and (table.holds_sales_too or marked.any()):
            # A list may give a planned volume too, and leave a few mechanisms blank.
            keep &= marked | (not is_dense and marked.mean() > 0.5)
    if keep.all():
        return frame
    findings.notes.append(
        Omission(f"Left out {counted(int((~keep).sum()), 'row')} without a promotion.")
    )
    frame = frame[keep]
    if "promo_id" in frame and is_flat:
        frame = frame.assign(
            promo_id=[None if says_nothing(c or "") else c for c in frame["promo_id"]]
        )
    if step == 1:
        return _days_joined(frame)
    return _in_weeks_of_sales(frame, table) if table.holds_sales_too else frame


def _refused(table: ParsedTable, flags: list[str]) -> NDArray[np.bool_]:
    """Return a mask of the rows that say outright that they are no promotion."""
    refused = np.zeros(len(table.rows), bool)
    for name in table.fields.keys() & {"promo_id", "mechanism", "description", PROMOTED}:
        cells = table.fields[name].cells
        refused |= cells.where(says_nothing if name in flags else says_no_promotion)
    return refused


def _step(frame: pd.DataFrame) -> int | None:
    """Return 7 if the series have a row for every week, 1 if for every day, and otherwise None."""
    if "end" in frame and ((frame["end"] - frame["start"]).dt.days > 6).any():
        return None
    steps = frame.sort_values("start").groupby(SERIES)["start"].diff().dt.days
    if len(frame) < _WEEKS_IN_A_ROW * steps.isna().sum():
        return None
    return next((days for days in (7, 1) if (steps.dropna() == days).mean() >= _MOSTLY), None)


def _has_every_week(frame: pd.DataFrame) -> bool:
    weeks = (frame["start"].max() - frame["start"].min()).days // 7 + 1
    return bool(len(frame) >= _MOSTLY * weeks * frame.groupby(SERIES).ngroups)


def _flag_columns(frame: pd.DataFrame, table: ParsedTable, *, is_flat: bool) -> list[str]:
    """Return which of the id and mechanism columns only say yes or no to a promotion.

    In a list of promotions the mechanism never does: "no" there says nothing of the discount.
    """
    fields = table.fields
    if is_flat:
        return [n for n in ("promo_id", "mechanism") if n in fields and _is_yes_or_no(fields[n])]
    # Nor is a promotion with the id N a no, unless the column has no ids at all.
    ids = fields.get("promo_id")
    if ids is None or IDENTIFIER.search(spelling(ids.header)) or not _is_yes_or_no(ids):
        return []
    return ["promo_id"] if len(frame) > len(ids.cells.values) else []


def _is_yes_or_no(field: Field) -> bool:
    """Whether a column holds only yes and no, with a yes. A lone 1 may be a promotion's id."""
    cells = list(field.distinct())
    is_all_flags = all(is_flag(cell) or says_nothing(cell) for cell in cells)
    return is_all_flags and not all(map(says_nothing, cells)) and [*map(shown, cells)] != ["1"]


def _marked(frame: pd.DataFrame, table: ParsedTable, *, is_dense: bool) -> NDArray[np.bool_] | None:
    """Return a mask of the rows in which anything shows a promotion, or None if no column could."""
    own = {"row", *(column.name for column in table.kind.columns)} - {"description"}
    headers = {n: table.fields[n].header if n in table.fields else n for n in frame if n not in own}
    named = [name for name, header in headers.items() if is_about_promotions(spelling(header))]
    texts = ["promo_id", "mechanism", "leaflet", "theme"]
    if table.holds_sales_too and not frame.columns.isin(texts[:2]).any():
        texts += [name for name in named if frame[name].dtype == object]
    marks = [
        _marked_by(frame, name, is_dense=is_dense, is_sales=table.holds_sales_too)
        for name in texts
        if name in frame
    ]
    figures = [column.name for column in DRIVERS if column.type in (Type.FLAG, Type.PERCENT)]
    for name in frame.select_dtypes([float, bool]):
        support = recognise(name, CHOICES)
        is_flag_column = name in named and frame[name].isin([0, 1]).all()
        if name in figures or is_flag_column or (support and support[1] in ("feature", "display")):
            marks.append(frame[name] > 0)
    if "promo_price" in frame:
        regular = frame["regular_price"].fillna(np.inf) if "regular_price" in frame else np.inf
        marks.append((frame["promo_price"] > 0) & (frame["promo_price"] < regular))
    return np.asarray(np.any(marks, axis=0)) if marks else None


def _marked_by(frame: pd.DataFrame, name: str, *, is_dense: bool, is_sales: bool) -> pd.Series:
    """Return a mask of the rows in which a text column names a promotion.

    A retailer may have a word of its own for a normal week. That is recognised as its commonest
    word without a discount.
    """
    texts = frame[name]
    marked = texts.map(lambda cell: isinstance(cell, str) and not says_nothing(cell)).astype(bool)
    has_discounts = "price_off" in frame and (is_sales or (frame["price_off"] > 0).any())
    is_informative = has_discounts or (is_sales and texts.nunique() > 1)
    if not (is_dense and is_informative):
        return marked
    at_retailer, alike = frame["retailer"], [frame["retailer"], texts.fillna("")]
    share = marked.groupby(alike).transform("size") / marked.groupby(at_retailer).transform("size")
    if has_discounts:
        share = share.mask((frame["price_off"] > 0).groupby(alike).transform("any"), 0)
    is_usual = share == share.groupby(at_retailer).transform("max")
    has_no_other_word = marked.groupby(at_retailer).transform("all")
    return marked & ~(is_usual & has_no_other_word & (share > (_OFTEN if has_discounts else 0.5)))


def _in_weeks_of_sales(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Move each bare start date to its Monday, since the same date is an ISO week in the sales."""
    field = table.fields["start"]
    if "end" in frame or steps_to_middle(field, "start", table.options.week_date).any():
        return frame
    return frame.assign(start=frame["start"] - pd.to_timedelta(frame["start"].dt.day_of_week, "D"))


def _days_joined(frame: pd.DataFrame) -> pd.DataFrame:
    """Join consecutive marked days into one promotion, on the terms of the first day."""
    frame = frame.sort_values([*SERIES, "start"])
    steps = frame.groupby(SERIES)["start"].diff().dt.days
    begins = ~(steps <= 1)
    ends = frame["start"].groupby(begins.cumsum()).transform("max")
    return frame.assign(end=ends)[begins].sort_index()
