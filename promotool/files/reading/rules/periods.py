"""The rules for rows that hold from a start to an end, for one retailer and SKU or for all."""

import pandas as pd

from promotool.domain.planning import EVERY
from promotool.domain.schema import Kind, Type

from ..result import Findings
from .repeated_keys import without_repeats


def period_rows(frame: pd.DataFrame, kind: Kind, findings: Findings) -> pd.DataFrame:
    if "start" in frame and "end" in frame:
        backwards = frame["row"][frame["end"] < frame["start"]].to_numpy()
        findings.reject(backwards, "", "It ends before it starts.")
        frame = findings.good_rows(frame)
    for name in kind.key:
        if kind.column(name).type is not Type.DATE:
            frame = frame.assign(**{name: frame[name].fillna(EVERY) if name in frame else EVERY})
    keys = frame.groupby(list(kind.key), sort=False, dropna=False).ngroup()
    *others, last = ("SKU" if name == "sku" else name for name in kind.key)
    what = f"{', '.join(others)} and {last}" if others else last
    return without_repeats(frame, keys, what, findings)
