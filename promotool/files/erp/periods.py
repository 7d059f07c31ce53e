"""The weeks or months in which an ERP plans. A period is known by the number of its first day."""

from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints
from promotool.domain.weeks import days_in_first_month, first_days, month_starts, weeks_of_days

_THURSDAY = 3
"""Thursday's number, with Monday as 0. It is the week's middle day."""


class Bucket(Enum):
    WEEKS = auto()
    TECHNICAL_WEEKS = auto()
    """A week that lies in two months is two periods, as in SAP IBP."""
    MONTHS = auto()


def holding(days: Any, bucket: Bucket) -> Ints:
    """Return the period that each day lies in."""
    if bucket is Bucket.MONTHS:
        return month_starts(days)
    mondays = first_days(weeks_of_days(np.asarray(days, np.int64)))
    return mondays if bucket is Bucket.WEEKS else np.maximum(mondays, month_starts(days))


def following(days: Any, bucket: Bucket) -> Ints:
    """Return the period after the one that each day lies in."""
    if bucket is Bucket.MONTHS:
        return month_starts(days, 1)
    mondays = holding(days, Bucket.WEEKS) + 7
    return mondays if bucket is Bucket.WEEKS else np.minimum(mondays, month_starts(days, 1))


def between(first_day: int, last_day: int, bucket: Bucket) -> Ints:
    """Return the periods that hold any day from `first_day` to `last_day`."""
    return np.unique(holding(np.arange(first_day, last_day + 1), bucket))


def touching(weeks: range, bucket: Bucket) -> Ints:
    start, stop = first_days(np.array([weeks.start, weeks.stop]))
    return between(start, stop - 1, bucket)


def weeks_in(periods: Ints, bucket: Bucket) -> range:
    """Return every week that has a day in these consecutive periods."""
    last_day = following(periods, bucket)[-1] - 1
    first, last = weeks_of_days(np.array([periods[0], last_day])).tolist()
    return range(first, last + 1)


def parts(weeks: Any, bucket: Bucket) -> pd.DataFrame:
    """Return a row for each week and each period that the week has days in.

    `row` is the week's position, `day` the period, and `start` and `stop` are the weekdays from
    0 to 7. A week in two months `belongs` to the month of its Thursday.
    """
    mondays = first_days(np.asarray(weeks, np.int64))
    row = np.arange(len(mondays))
    if bucket is Bucket.WEEKS:
        return pd.DataFrame({"row": row, "day": mondays, "start": 0, "stop": 7, "belongs": True})
    turn = days_in_first_month(np.asarray(weeks, np.int64))
    before = pd.DataFrame({"row": row, "day": holding(mondays, bucket), "start": 0, "stop": turn})
    after = pd.DataFrame({"row": row, "day": mondays + turn, "start": turn, "stop": 7})
    both = pd.concat([before, after[turn < 7]]).sort_values(["row", "start"], ignore_index=True)
    has_thursday = (both["start"] <= _THURSDAY) & (both["stop"] > _THURSDAY)
    return both.assign(belongs=has_thursday | (bucket is Bucket.TECHNICAL_WEEKS))


def split(rows: pd.DataFrame, of_weeks: pd.DataFrame) -> pd.DataFrame:
    """Split each row's week into pieces, with the columns of the `parts` in `of_weeks`.

    A quantity is shared by days, in whole units that still add up to the week's.
    """
    pieces = rows.iloc[of_weeks["row"]].reset_index(drop=True)
    weekly = pieces["quantity"].to_numpy()
    start, stop = (of_weeks[name].to_numpy() for name in ("start", "stop"))
    until_stop = np.where(stop == 7, weekly, (weekly * stop + 3) // 7)
    quantity = until_stop - (weekly * start + 3) // 7
    return pieces.assign(**of_weeks.reset_index(drop=True), quantity=quantity)


def share_from(pieces: pd.DataFrame, day: int) -> Floats:
    """Return the share of each piece's days that are not before `day`."""
    left = first_days(pieces["week"].to_numpy(np.int64)) + pieces["stop"] - day
    return np.asarray((left / (pieces["stop"] - pieces["start"])).clip(0, 1), float)
