"""Makes the good rows from parsed columns, by the rules that span columns and rows."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.progress import Progress
from promotool.domain.schema import (
    PANEL_KINDS,
    PERIOD_KINDS,
    PROMOTIONS,
    SALES,
    SHIPMENTS,
    WEEK,
    Kind,
    Type,
)
from promotool.domain.weeks import weeks_of_days

from ..layout.table import is_total
from ..options import Known
from ..result import Findings, quoted
from ..values.cells import Cells, Field
from .daily_rows import in_whole_weeks, summed_to_weeks
from .panels import panel_rows
from .periods import period_rows
from .promotions import promotion_lines
from .repeated_keys import key_numbers, repeated, without_repeats


def make_rows(
    parsed: Mapping[str, Cells],
    fields: Mapping[str, Field],
    left_out: Sequence[Field],
    kind: Kind,
    known: Known,
    progress: Progress,
    *,
    by_key_figure: bool,
) -> pd.DataFrame:
    first = next(iter(fields.values()))
    rows, findings = first.rows, first.findings
    _reject_blanks(parsed, fields, kind, by_key_figure)
    columns = dict(parsed)
    if WEEK in kind.columns:
        days = parsed[WEEK.name]
        columns[WEEK.name] = Cells(weeks_of_days(days.values.astype(np.int64)), days.codes)
    series = {"row": pd.Series(rows, copy=False)}
    for done, (name, cells) in enumerate(columns.items()):
        progress(done / len(columns) / 2)
        dtype = object if cells.values.dtype == object else None
        series[name] = pd.Series(cells.by_row(), dtype=dtype, copy=False)
    frame = findings.good_rows(pd.DataFrame(series, copy=False))

    if kind is PROMOTIONS:
        return promotion_lines(frame, findings)
    if kind in PERIOD_KINDS:
        return period_rows(frame, kind, findings)
    if kind in PANEL_KINDS:
        return panel_rows(frame, kind, findings)
    keys = key_numbers([columns[name] for name in kind.key])
    progress(0.7)
    if len(repeated(keys)):
        exact = pd.Series(key_numbers([parsed[name] for name in kind.key]))[frame.index]
        progress(0.75)
        what = "retailer, SKU and date" if WEEK in kind.columns else "SKU"
        frame = without_repeats(frame, exact, what, findings, left_out, fill_blanks=by_key_figure)
        progress(0.85)
        if kind in (SALES, SHIPMENTS) and len(repeated(keys[frame.index])):
            frame = in_whole_weeks(frame, days.by_row()[frame.index].astype(np.int64), findings)
        frame = summed_to_weeks(frame, pd.Series(keys)[frame.index], findings)
    if by_key_figure and kind is not SHIPMENTS and "units" in frame:
        # A price for a week without sales says nothing.
        frame = frame[frame["units"].notna()]
    if WEEK in kind.columns:
        totals = {name for name in parsed["retailer"].values if name and is_total(name)}
        for name in sorted(totals.difference(known.retailers)):
            frame = _without_sum_of_retailers(frame, name, findings)
    return frame


def _without_sum_of_retailers(frame: pd.DataFrame, name: str, findings: Findings) -> pd.DataFrame:
    """A retailer called Total is a real one, unless its figures are the sum of the others."""
    own = frame["retailer"] == name
    figures = frame["units" if "units" in frame else "baseline"]
    if own.all() or not np.isclose(figures[own].sum(), figures[~own].sum(), rtol=0.01):
        return frame
    findings.notes.append(f"Retailer {quoted(name)} is the sum of the others, and was left out.")
    return frame[~own]


def _reject_blanks(
    parsed: Mapping[str, Cells], fields: Mapping[str, Field], kind: Kind, by_key_figure: bool
) -> None:
    first = next(iter(fields.values()))
    rows, findings = first.rows, first.findings

    def blank(name: str) -> NDArray[np.bool_]:
        blanks = np.asarray(pd.isna(parsed[name].values))
        return blanks[parsed[name].codes] if blanks.any() else np.zeros(len(rows), bool)

    # A cell that could not be parsed is blank too, and its row has been reported.
    unreported = findings.good(rows)
    for column in kind.columns:
        if column.required and not (by_key_figure and column.type is Type.NUMBER):
            header = fields[column.name].header
            findings.reject(rows[blank(column.name) & unreported], header, "There is no value.")
    if kind is SHIPMENTS and not by_key_figure:
        neither = np.all([blank(name) for name in ("units", "baseline") if name in parsed], axis=0)
        findings.reject(rows[neither & unreported], "", "There are neither units nor a baseline.")
