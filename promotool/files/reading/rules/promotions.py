"""The rules for the lines of a promotion."""

import numpy as np
import pandas as pd

from promotool.domain.schema import LONGEST_PROMOTION_DAYS

from ..result import Findings, quoted
from .repeated_keys import without_repeats


def promotion_lines(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The good lines. Those without an id are one promotion if retailer and dates agree."""
    a_week = frame["start"] + np.timedelta64(6, "D")
    frame = frame.assign(end=frame["end"].fillna(a_week) if "end" in frame else a_week)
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
    slot = lines.groupby(["retailer", "start", "end"]).ngroup()
    named = pd.Series(pd.factorize(lines["promo_id"])[0], lines.index)
    promotion = named.where(named >= 0, -1 - slot)
    for name in ("retailer", "start", "end", "status"):
        differs = lines[name].groupby(promotion).transform("nunique") > 1
        findings.reject(
            frame["row"][differs].to_numpy(),
            "",
            (
                f"The lines of {quoted(code) if isinstance(code, str) else 'this promotion'} "
                f"differ in {name}."
                for code in lines["promo_id"][differs]
            ),
        )
    frame = findings.good_rows(frame)
    keys = lines.groupby([promotion, "sku"]).ngroup()[frame.index]
    return without_repeats(frame, keys, "promotion and SKU", findings)
