"""The weeks or months in which an ERP plans. A period is known by the number of its first day."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.weeks import days_in_first_month, first_days, month_starts, weeks_of_days

_THURSDAY = 3
"""Thursday's number, with Monday as 0. It is the week's middle day."""


def between(first_day: int, last_day: int, *, monthly: bool) -> NDArray[np.int64]:
    """Return the periods that hold any day from `first_day` to `last_day`."""
    days = np.arange(first_day, last_day + 1)
    return np.unique(month_starts(days) if monthly else first_days(weeks_of_days(days)))


def touching(weeks: range, *, monthly: bool) -> NDArray[np.int64]:
    start, stop = first_days(np.array([weeks.start, weeks.stop]))
    return between(start, stop - 1, monthly=monthly)


def following(days: Any, *, monthly: bool) -> NDArray[np.int64]:
    return month_starts(days, 1) if monthly else np.asarray(days, np.int64) + 7


def weeks_in(periods: NDArray[np.int64], *, monthly: bool) -> range:
    """Return every week that has a day in these consecutive periods."""
    last_day = following(periods, monthly=monthly)[-1] - 1
    first, last = weeks_of_days(np.array([periods[0], last_day])).tolist()
    return range(first, last + 1)


def parts(weeks: Any, *, monthly: bool) -> pd.DataFrame:
    """Return a row for each week and each period that the week has days in.

    `row` is the week's position, `day` the period, and `start` and `stop` are the weekdays from
    0 to 7. A week `belongs` to the period of its Thursday.
    """
    mondays = first_days(np.asarray(weeks, np.int64))
    row = np.arange(len(mondays))
    if not monthly:
        return pd.DataFrame({"row": row, "day": mondays, "start": 0, "stop": 7, "belongs": True})
    next_month = month_starts(mondays, 1)
    turn = days_in_first_month(np.asarray(weeks, np.int64))
    before = pd.DataFrame({"row": row, "day": month_starts(mondays), "start": 0, "stop": turn})
    after = pd.DataFrame({"row": row, "day": next_month, "start": turn, "stop": 7})
    both = pd.concat([before, after[turn < 7]], ignore_index=True)
    return both.assign(belongs=(both["start"] <= _THURSDAY) & (both["stop"] > _THURSDAY))


def split(rows: pd.DataFrame, of_weeks: pd.DataFrame) -> pd.DataFrame:
    """Split each row's week into the `parts` in `of_weeks`, and add the period as `day`.

    A quantity is shared by days, in whole units that still add up to the week's.
    """
    pieces = rows.iloc[of_weeks["row"]].reset_index(drop=True)
    weekly = pieces["quantity"].to_numpy()
    start, stop = (of_weeks[name].to_numpy() for name in ("start", "stop"))
    until_stop = np.where(stop == 7, weekly, (weekly * stop + 3) // 7)
    quantity = until_stop - (weekly * start + 3) // 7
    return pieces.assign(day=of_weeks["day"].to_numpy(), quantity=quantity)
