"""Arranges forecast rows as a profile asks."""

from collections.abc import Iterable, Mapping

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.weeks import monday

from ..saving import FORMULA_STARTS, kept_as_text
from .profiles import FIELDS, ExportProfile


def lay_out(
    rows: pd.DataFrame, profile: ExportProfile, retailer_codes: Mapping[str, str]
) -> pd.DataFrame:
    """The table to write, summed over whatever the profile has no column for.

    `rows` has retailer, sku, description, week and quantity. Retailers that share a code in
    `retailer_codes` are summed too.
    """
    profile.validate()
    level = ["retailer", "sku"] if profile.uses("retailer") else ["sku"]
    codes = {name: retailer_codes.get(name) or name for name in rows["retailer"].unique()}
    coded = rows.assign(retailer=rows["retailer"].map(codes))
    quantities = coded.groupby([*level, "week"])["quantity"].sum()
    weeks = range(rows["week"].min(), rows["week"].max() + 1) if len(rows) else range(0)
    if profile.weeks_across or profile.fill_weeks:
        across = quantities.unstack("week", fill_value=0).reindex(columns=weeks, fill_value=0)
        quantities = across.rename_axis(columns="week").stack()
    texts = {week: profile.week_text(monday(week)) for week in weeks}

    if profile.weeks_across:
        table = across.reset_index()
        columns = [column for column in profile.columns if column.field not in ("week", "quantity")]
        week_columns = {text: table[week] for week, text in texts.items()}
    else:
        table = quantities.rename("quantity").reset_index()
        table["week"] = table["week"].map(texts)
        columns, week_columns = list(profile.columns), {}
    for name in level:
        _refuse_formulas(FIELDS[name], table[name].unique())
    _refuse_formulas("Header", [*(column.header for column in columns), *texts.values()])
    _refuse_formulas("Constant", (c.constant for c in columns if c.field == "constant"))
    descriptions = _descriptions(rows) if profile.uses("description") else {}

    fields = {**table, "description": table["sku"].map(descriptions)}
    laid_out = {column.header: fields.get(column.field, column.constant) for column in columns}
    return pd.DataFrame(laid_out | week_columns, index=table.index)


def _refuse_formulas(what: str, texts: Iterable[str]) -> None:
    for text in texts:
        if text.startswith(FORMULA_STARTS):
            raise InputError(
                f'{what} "{text}" would be read as a formula by a spreadsheet, and an apostrophe '
                "before it would make it another key in the ERP. Rename it."
            )


def _descriptions(rows: pd.DataFrame) -> dict[str, str]:
    """A description is no key, so it can take the apostrophe that keeps it text."""
    firsts = rows.drop_duplicates("sku")
    texts = (text if isinstance(text, str) else "" for text in firsts["description"])
    return dict(zip(firsts["sku"], map(str, map(kept_as_text, texts)), strict=True))
