"""Makes the good rows from parsed columns, by the rules that span columns and rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...domain.kinds import LONGEST_PROMOTION_DAYS, PROMOTIONS, SHIPMENTS, WEEK, Kind, Type
from ...domain.progress import Progress
from ...domain.weeks import weeks_of_days
from .cells import Cells, Field
from .keys import has_repeats, key_numbers, summed_to_weeks, without_repeats
from .options import Known
from .result import Findings, quoted
from .table import is_total


def make_rows(
    parsed: Mapping[str, Cells],
    fields: Mapping[str, Field],
    kind: Kind,
    known: Known,
    progress: Progress,
    *,
    by_key_figure: bool,
) -> pd.DataFrame:
    rows, findings = fields["sku"].rows, fields["sku"].findings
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
    frame = _good(pd.DataFrame(series, copy=False), findings)

    if kind is PROMOTIONS:
        return _promotion_lines(frame, findings)
    keys = key_numbers([columns[name] for name in kind.key])
    progress(0.7)
    if has_repeats(keys):
        exact = pd.Series(key_numbers([parsed[name] for name in kind.key]))[frame.index]
        what = "retailer, SKU and date" if WEEK in kind.columns else "SKU"
        frame = without_repeats(frame, exact, what, findings, fill_blanks=by_key_figure)
        progress(0.85)
        frame = summed_to_weeks(frame, pd.Series(keys)[frame.index], findings)
    if by_key_figure and kind is not SHIPMENTS and "units" in frame:
        # A price for a week without sales says nothing.
        frame = frame[frame["units"].notna()]
    if WEEK in kind.columns:
        for name in set(filter(is_total, filter(None, parsed["retailer"].values))) - set(
            known.retailers
        ):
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


def _good(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    return frame[findings.good(frame["row"].to_numpy())] if len(findings.bad_rows) else frame


def _reject_blanks(
    parsed: Mapping[str, Cells], fields: Mapping[str, Field], kind: Kind, by_key_figure: bool
) -> None:
    rows, findings = fields["sku"].rows, fields["sku"].findings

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


def _promotion_lines(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    a_week = frame["start"] + np.timedelta64(6, "D")
    frame = frame.assign(end=frame["end"].fillna(a_week) if "end" in frame else a_week)
    days = (frame["end"] - frame["start"]).dt.days + 1
    findings.reject(frame["row"][days < 1].to_numpy(), "", "It ends before it starts.")
    findings.reject(
        frame["row"][days > LONGEST_PROMOTION_DAYS].to_numpy(),
        "",
        f"It lasts more than {LONGEST_PROMOTION_DAYS} days.",
    )
    frame = _good(frame, findings)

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
    frame = _good(frame, findings)
    keys = lines.groupby([promotion, "sku"]).ngroup()[frame.index]
    return without_repeats(frame, keys, "promotion and SKU", findings, fill_blanks=False)
