"""Sums daily rows to weeks, and leaves out the weeks that a file covers only in part."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.schema import SALES, WEEK
from promotool.domain.weeks import first_days, week_label, weeks_of_days
from promotool.domain.wording import counted

from ...result import Omission, listing
from ...values.cells import shown, unaccented
from ..parsed_table import ParsedTable
from ..repeated_keys import key_numbers, repeated

_USUALLY = 0.75
"""A weekday is expected in every week if this fraction of the file's weeks has it."""
_RARELY = 0.05
"""In shipments, a weekday is expected only if at most this fraction of the weeks lacks it."""
_FEW_LINES = 5
"""With fewer order lines than this a day, one day without any may be chance."""
_WORKING_DAYS = np.arange(7) < 5
_DAY_HEADERS = ("day", "dag", "tag", "jour")
_DAYS_REPORTED = re.compile(
    r"(no\.? of |number of |aantal |anzahl |nb |nombre de )?(days|dagen|tage|jours)"
    r"( reported| in week)?"
)


def in_whole_weeks(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Drop a first or last week that the file cuts short, since its sum would pass for a slump."""
    if frame.empty or not _is_daily(table):
        return _by_days_reported(frame, table)
    weeks = frame[WEEK.name].to_numpy()
    if table.options.add_up and weeks.min() == weeks.max():
        return frame
    days = table.parsed[WEEK.name].by_row()[frame.index].astype(np.int64)
    is_sales = table.kind is SALES
    # Each retailer reports its own sales, and some pad the days still to report with zeros.
    groups = frame.groupby("retailer").indices if is_sales else {"": np.arange(len(frame))}
    has_figure = frame["units"].to_numpy() != 0 if is_sales else np.ones(len(frame), bool)
    # Where a day has a few order lines, one without any is no sign that the file ends early.
    is_thin = (
        table.options.add_up and not is_sales and len(days) < _FEW_LINES * len(pd.unique(days))
    )
    keep = np.ones(len(frame), bool)
    cut_short: dict[tuple[int, int], list[str]] = {}
    for retailer, rows in groups.items():
        for week, missing in _lacking(np.unique(days[rows[has_figure[rows]]]), is_sales).items():
            if missing > (1 if is_thin else 0):
                keep[rows[weeks[rows] == week]] = False
                cut_short.setdefault((week, missing), []).append(retailer)
    for (week, missing), retailers in sorted(cut_short.items()):
        where = "" if len(retailers) == len(groups) else f" at {listing(retailers)}"
        table.findings.notes.append(
            Omission(
                f"Left out {week_label(week)}{where}, "
                f"of which the file lacks {counted(missing, 'day')}."
            )
        )
    if not keep.any():
        table.findings.blockers.append(
            "The days in it make no whole week, and a part would pass for a slump. Fetch whole "
            "weeks. If it holds one week and no more will come, add up what there is (--add-up)."
        )
    return frame[keep]


def _by_days_reported(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Drop a retailer's first or last week if a column of days reported shows it to be short."""
    field = next(
        (f for f in table.left_out if _DAYS_REPORTED.fullmatch(unaccented(f.header))), None
    )
    if field is None or not {*map(shown, field.distinct())} <= set("01234567"):
        return frame
    counts = field.cells.by_row()[np.searchsorted(field.rows, frame["row"])].astype(float)
    by_week = pd.Series(counts, frame.index).groupby([frame["retailer"], frame[WEEK.name]])
    days = by_week.transform("max")
    weeks = frame.groupby("retailer")[WEEK.name]
    at_edge = (frame[WEEK.name] == weeks.transform("min")) | (
        frame[WEEK.name] == weeks.transform("max")
    )
    short = at_edge & (days < days.groupby(frame["retailer"]).transform("median"))
    if short.any():
        labels = listing([week_label(week) for week in np.unique(frame[WEEK.name][short])])
        table.findings.notes.append(
            Omission(f'Left out {labels} where "{field.header}" shows a part week.')
        )
    return frame[~short]


def _is_daily(table: ParsedTable) -> bool:
    """Whether a series has two dates less than a week apart. Retailers' weeks may differ."""
    cells = table.parsed[WEEK.name]
    dated = ~np.isnat(cells.values)
    days = np.where(dated, cells.values.astype(np.int64), 0)
    if len(set(days[dated] % 7)) < 2:
        is_one_day = len(set(days[dated])) == 1
        return is_one_day and unaccented(table.fields[WEEK.name].header) in _DAY_HEADERS
    series = key_numbers([table.parsed["retailer"], table.parsed["sku"]]).astype(np.int64)
    steps = np.diff(np.sort((series * (np.ptp(days) + 7) + days[cells.codes])[dated[cells.codes]]))
    return bool(((steps > 0) & (steps < 7)).any())


def _lacking(days: NDArray[np.int64], is_sales: bool) -> dict[int, int]:
    """Return, for the first and the last week, how many of the usual weekdays it lacks."""
    if not len(days):
        return {}
    span = np.arange(days[0], days[-1] + 1)
    seen, possible = (np.bincount(_weekdays(part), minlength=7) for part in (days, span))
    is_every_day = seen[_WORKING_DAYS].sum() >= _USUALLY * possible[_WORKING_DAYS].sum()
    usual = (seen >= _USUALLY * possible) & (seen >= (1 if is_every_day else 2))
    if is_every_day:
        usual |= (possible == 0) & (_WORKING_DAYS | is_sales)
    if not is_sales:
        # A day on which other weeks went without an order may have done so in this one.
        usual &= possible - seen <= _RARELY * possible
    (first, last), (first_day, last_day) = weeks_of_days(days[[0, -1]]), _weekdays(days[[0, -1]])
    lacking = {int(first): int(usual[:first_day].sum())}
    lacking[int(last)] = lacking.get(int(last), 0) + int(usual[last_day + 1 :].sum())
    return {week: missing for week, missing in lacking.items() if missing}


def _weekdays(days: NDArray[np.int64]) -> NDArray[np.int64]:
    return days - first_days(weeks_of_days(days))


def summed_to_weeks(frame: pd.DataFrame, keys: pd.Series) -> pd.DataFrame:
    """Sum the rows to one for each key, with the price weighted by units."""
    if not len(repeated(keys.to_numpy())):
        return frame
    weekly = frame[~keys.duplicated()].copy()

    def total(figures: pd.Series) -> NDArray[np.float64]:
        return np.asarray(figures.groupby(keys, sort=False).sum(min_count=1))

    if "price" in frame:
        weights = frame["units"].abs().where(frame["price"].notna())
        weighted = pd.Series(total(frame["price"] * weights)) / total(weights)
        plain = frame["price"].groupby(keys, sort=False).mean().to_numpy()
        weekly["price"] = np.where(weighted.notna(), weighted.round(10), plain)
    for name in frame.columns.intersection(["units", "baseline"]):
        weekly[name] = total(frame[name])
    return weekly
