"""The rules for the lines of a promotion."""

import numpy as np
import pandas as pd

from promotool.domain.schema import LONGEST_PROMOTION_DAYS

from ..layout.promotion_grid import LENGTH
from ..result import quoted
from .parsed_table import ParsedTable
from .repeated_keys import without_repeats


def promotion_lines(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """The good lines. They are one promotion if id, retailer and dates agree."""
    findings = table.findings
    weeks = table.fields[LENGTH].cells.by_row()[frame.index] if LENGTH in table.fields else 1
    usual = frame["start"] + np.asarray(7 * weeks - 1).astype("timedelta64[D]")
    frame = frame.assign(end=frame["end"].fillna(usual) if "end" in frame else usual)
    days = (frame["end"] - frame["start"]).dt.days + 1
    findings.reject(frame["row"][days < 1].to_numpy(), "", "It ends before it starts.")
    findings.reject(
        frame["row"][days > LONGEST_PROMOTION_DAYS].to_numpy(),
        "",
        f"It lasts more than {LONGEST_PROMOTION_DAYS} days.",
    )
    frame = findings.good_rows(frame)

    lines = frame.reindex(columns=["promo_id", "retailer", "start", "end", "status", "sku"])
    lines["status"] = lines["status"].astype(object).fillna("Final")
    head = ["promo_id", "retailer", "start", "end"]
    promotion = lines.groupby(head, sort=False, dropna=False).ngroup()
    differs = lines["status"].groupby(promotion).transform("nunique") > 1
    findings.reject(
        frame["row"][differs].to_numpy(),
        "",
        (
            f"The lines of {quoted(code) if isinstance(code, str) else 'this promotion'} "
            "differ in status."
            for code in lines["promo_id"][differs]
        ),
    )
    frame = findings.good_rows(frame)
    keys = lines.groupby([promotion, "sku"]).ngroup()[frame.index]
    return without_repeats(frame, keys, "promotion and SKU", findings)
