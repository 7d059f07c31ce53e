"""Arranges forecast rows as a profile asks."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.weeks import date_of

from ..saving import FORMULA_STARTS, kept_as_text
from . import periods
from .profiles import FIELDS, ExportProfile

KEY = ["customer", "article", "location", "day"]
"""The columns that identify a figure in the ERP. One that the file has no column for is ""."""


def lay_out(
    rows: pd.DataFrame, profile: ExportProfile, retailer_codes: Mapping[str, str]
) -> pd.DataFrame:
    """Return the table to write, summed over whatever the profile has no column for.

    `rows` has retailer, sku, description, week and quantity, and may have a warehouse's code as
    `location`. Retailers that share a code in `retailer_codes` are summed too.
    """
    profile.validate()
    pieces = periods.split(rows, periods.parts(rows["week"], profile.bucket))
    figures = summed(pieces, profile, retailer_codes)
    if profile.has_no_gaps:
        figures = with_zeros(figures, profile)
    return arrange(figures, profile, dict(zip(rows["sku"], rows["description"], strict=True)))


def customers(retailers: pd.Series, profile: ExportProfile, codes: Mapping[str, str]) -> pd.Series:
    named = profile.uses("retailer")
    coded = {one: codes.get(one) or one if named else "" for one in retailers.unique()}
    return retailers.map(coded).astype(object)


def summed(pieces: pd.DataFrame, profile: ExportProfile, codes: Mapping[str, str]) -> pd.DataFrame:
    """Add rows by retailer, SKU and day up to one quantity for each `KEY`."""
    customer = customers(pieces["retailer"], profile, codes)
    coded = pieces.assign(customer=customer, article=pieces["sku"])
    if profile.is_split and "location" in pieces:
        coded["location"] = pieces["location"].replace("", profile.location)
    else:
        coded["location"] = profile.location
    return coded.groupby(KEY, as_index=False)["quantity"].sum()


def with_zeros(figures: pd.DataFrame, profile: ExportProfile) -> pd.DataFrame:
    """Add zeros, so that every series has every period from the first figure to the last."""
    days = pd.DataFrame({"day": _span(figures, profile)})
    every = figures[KEY[:-1]].drop_duplicates().merge(days, how="cross")
    return (
        figures.set_index(KEY).reindex(pd.MultiIndex.from_frame(every), fill_value=0).reset_index()
    )


def _span(figures: pd.DataFrame, profile: ExportProfile) -> list[int]:
    if figures.empty:
        return []
    days = figures["day"]
    return list(periods.between(days.min(), days.max(), profile.bucket))


def arrange(
    figures: pd.DataFrame,
    profile: ExportProfile,
    descriptions: Mapping[str, object],
    today: int | None = None,
) -> pd.DataFrame:
    """Put the figures under the profile's headers. With weeks across, a missing one is blank.

    For an ERP that ignores the past, no row is dated before the day number `today`.
    """
    days = dates = np.union1d(figures["day"].unique(), _span(figures, profile)).astype(np.int64)
    if profile.skips_past and today is not None:
        # Tomorrow, if that is in the period: planning that runs tonight must still see the row.
        last_days = periods.following(days, profile.bucket) - 1
        dates = np.maximum(days, np.minimum(today + 1, last_days))
        days, dates = days[dates >= today], dates[dates >= today]
        figures = figures[figures["day"].isin(days)]
    texts = {day: profile.week_text(date_of(date)) for day, date in zip(days, dates, strict=True)}
    if profile.weeks_across:
        across = figures.pivot(index=KEY[:-1], columns="day", values="quantity")
        table = across.reindex(columns=days).reset_index()
        columns = [column for column in profile.columns if column.field not in ("week", "quantity")]
        week_columns = {text: table[day].convert_dtypes() for day, text in texts.items()}
    else:
        table = figures.sort_values(KEY, ignore_index=True)
        table["week"] = table["day"].map(texts)
        columns, week_columns = list(profile.columns), {}
    table = table.rename(columns={"customer": "retailer", "article": "sku"})
    for name in SERIES:
        _refuse_formulas(FIELDS[name], table[name].unique())
    _refuse_formulas("Location", table["location"].unique())
    _refuse_formulas("Header", [*(column.header for column in columns), *texts.values()])
    _refuse_formulas("Constant", (c.constant for c in columns if c.field == "constant"))

    described = {sku: _description(descriptions.get(sku)) for sku in table["sku"].unique()}
    fields = {**table, "description": table["sku"].map(described), "nothing": ""}
    laid_out = {column.header: fields.get(column.field, column.constant) for column in columns}
    if location := profile.location_column:
        laid_out[location.header] = table["location"]
    return pd.DataFrame(laid_out | week_columns, index=table.index)


def _refuse_formulas(what: str, texts: Iterable[str]) -> None:
    for text in texts:
        if text.startswith(FORMULA_STARTS):
            raise InputError(
                f'{what} "{text}" would be read as a formula by a spreadsheet, and an apostrophe '
                "before it would make it another key in the ERP. Rename it."
            )


def _description(text: object) -> object:
    """Return a description that is safe in a spreadsheet. It is no key, so it may be altered."""
    return kept_as_text(text) if isinstance(text, str) else ""
