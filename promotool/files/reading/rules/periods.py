"""The rules for rows that hold from a start to an end, for one retailer and SKU or for all."""

import numpy as np
import pandas as pd

from promotool.domain.money.prices import PRICE_FIGURES
from promotool.domain.planning import EVERY
from promotool.domain.schema import (
    ADJUSTMENTS,
    PERCENT_OR_UNITS,
    PRICES,
    REPLACES_ITSELF,
    TARGETS,
    UNITS_OR_AMOUNT,
    Type,
)

from .parsed_table import ParsedTable
from .repeated_keys import without_repeats


def period_rows(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    kind, findings = table.kind, table.findings
    if "start" in frame and "end" in frame:
        backwards = frame["row"][frame["end"] < frame["start"]].to_numpy()
        findings.reject(backwards, "", "It ends before it starts.")
    if kind is ADJUSTMENTS:
        # Both columns, so that a row in units replaces one in percent.
        frame = frame.assign(**{name: frame.get(name, np.nan) for name in ("percent", "units")})
        sizes = frame[["percent", "units"]]
        unclear = sizes.isna().all(axis=1) | (sizes.fillna(0) != 0).all(axis=1)
        findings.reject(frame["row"][unclear].to_numpy(), "", PERCENT_OR_UNITS)
    if kind is TARGETS:
        is_blank = frame.reindex(columns=["units", "amount"]).isna().all(axis=1)
        findings.reject(frame["row"][is_blank].to_numpy(), "", UNITS_OR_AMOUNT)
    if kind is PRICES and not frame.columns.isin(PRICE_FIGURES).any():
        findings.blockers.append(
            f"There is no column of prices. It needs one of: {', '.join(PRICE_FIGURES)}. "
            'Say which a header is (--column "HEADER=list_price").'
        )
    if "replaces" in frame:
        own = frame["row"][frame["replaces"] == frame["sku"]].to_numpy()
        findings.reject(own, "", REPLACES_ITSELF)
    frame = findings.good_rows(frame)
    for name in kind.key:
        if kind.column(name).type is not Type.DATE:
            frame = frame.assign(**{name: frame[name].fillna(EVERY) if name in frame else EVERY})
    keys = frame.groupby(list(kind.key), sort=False, dropna=False).ngroup()
    *others, last = ("SKU" if name == "sku" else name for name in kind.key)
    what = f"{', '.join(others)} and {last}" if others else last
    return without_repeats(frame, keys, what, findings, fill_blanks=table.by_key_figure)
