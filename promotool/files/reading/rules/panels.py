"""Leaves one row for each key of a household panel, without losing anything that was bought."""

import pandas as pd

from promotool.domain.schema import CHOICES, HOUSEHOLDS, PURCHASES, SHELF, Kind
from promotool.domain.weeks import day_numbers, weeks_of_days
from promotool.domain.wording import counted

from ..result import Findings
from .repeated_keys import without_repeats

_KEYS = {CHOICES: "household, occasion and SKU", SHELF: "SKU and week or date"}


def panel_rows(frame: pd.DataFrame, kind: Kind, findings: Findings) -> pd.DataFrame:
    if kind is SHELF:
        frame = _by_week_or_by_date(frame, findings)
    key = [name for name in kind.key if name in frame]
    keys = frame.groupby(key, sort=False).ngroup()
    if kind is PURCHASES:
        return _added_up(frame, keys, findings)
    return without_repeats(frame, keys, _KEYS.get(kind, HOUSEHOLDS.key[0]), findings)


def _by_week_or_by_date(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Keep either the week or the date column: the date if any is given, since it says more."""
    given = frame[frame.columns.intersection(["week", "date"])].notna()
    undated = frame["row"][~given.any(axis=1)].to_numpy()
    findings.reject(undated, "", "There is neither a week nor a date.")
    frame = findings.good_rows(frame)
    if "week" not in frame:
        return frame
    if "date" in frame and given["date"].any():
        return frame.assign(date=frame["date"].fillna(frame["week"])).drop(columns="week")
    weeks = weeks_of_days(day_numbers(frame["week"]))
    return frame.assign(week=weeks).drop(columns="date", errors="ignore")


def _added_up(frame: pd.DataFrame, keys: pd.Series, findings: Findings) -> pd.DataFrame:
    """Add up repeated purchases. A till prints a line for each pack, so each of them counts."""
    repeats = keys.duplicated()
    if not repeats.any():
        return frame
    packs = frame.get("quantity", pd.Series(1.0, frame.index)).fillna(1.0)
    merged = frame.assign(quantity=packs.groupby(keys).transform("sum"))
    if "price" in frame:
        weights = packs.abs().where(frame["price"].notna())
        spent = (frame["price"] * weights).groupby(keys).transform("sum")
        mean = (spent / weights.groupby(keys).transform("sum")).round(10)
        merged["price"] = mean.fillna(frame["price"])
    findings.notes.append(
        f"Added {counted(int(repeats.sum()), 'row')} to an earlier one "
        "with the same household, date and SKU."
    )
    return merged[~repeats]
