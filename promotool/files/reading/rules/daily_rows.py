"""Daily rows as weeks."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.weeks import first_days, week_label

from ..result import Findings, counted
from .repeated_keys import repeated

_WEEKS_FOR_A_PATTERN = 4
_USUALLY = 0.75


def in_whole_weeks(
    frame: pd.DataFrame, days: NDArray[np.int64], findings: Findings
) -> pd.DataFrame:
    """Without a first or last week that the file cuts short: its sum would pass for a slump."""
    distinct, rows = np.unique(days, return_index=True)
    weeks = frame["week"].to_numpy()[rows]
    if len(distinct) == len(set(weeks)) or len(set(weeks)) < _WEEKS_FOR_A_PATTERN:
        return frame
    weekday, inner = distinct - first_days(weeks), (weeks > weeks[0]) & (weeks < weeks[-1])
    usual = np.bincount(weekday[inner], minlength=7) >= _USUALLY * len(set(weeks[inner]))
    lacking = {weeks[0]: usual[: weekday[0]].sum(), weeks[-1]: usual[weekday[-1] + 1 :].sum()}
    for week, missing in lacking.items():
        if missing:
            frame = frame[frame["week"] != week]
            note = (
                f"Left out {week_label(week)}, of which the file lacks {counted(missing, 'day')}."
            )
            findings.notes.append(note)
    return frame


def summed_to_weeks(frame: pd.DataFrame, keys: pd.Series, findings: Findings) -> pd.DataFrame:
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
    findings.notes.append(
        f"Days were summed to weeks: {counted(len(frame), 'row')} became {len(weekly):,}."
    )
    if len(findings.bad_rows):
        findings.notes.append("A week's sum lacks any day whose row is skipped.")
    return weekly
