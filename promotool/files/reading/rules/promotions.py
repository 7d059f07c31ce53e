"""The rules for the lines of a promotion."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.loading_dates import ONLY_ONE, LoadingDays
from promotool.domain.scenarios import drafts_scenarios
from promotool.domain.schema import LOADING_DATES, LONGEST_PROMOTION_DAYS
from promotool.domain.wording import counted

from ..options import DAYS, WEEKS
from ..result import Findings, quoted
from ..values.cells import Cell, shown
from ..values.numbers import number_in
from ..values.week_labels import days_in
from . import deals
from .parsed_table import ParsedTable
from .repeated_keys import without_repeats


def promotion_lines(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Return the good lines. Lines with the same id, retailer and dates are one promotion."""
    findings = table.findings
    usual = frame["start"] + (_days(table)[frame.index] - 1).astype("timedelta64[D]")
    frame = frame.assign(end=frame["end"].fillna(usual) if "end" in frame else usual)
    days = (frame["end"] - frame["start"]).dt.days + 1
    findings.reject(frame["row"][days < 1].to_numpy(), "", "It ends before it starts.")
    findings.reject(
        frame["row"][days > LONGEST_PROMOTION_DAYS].to_numpy(),
        "",
        f"It lasts more than {LONGEST_PROMOTION_DAYS} days.",
    )
    frame = _with_loading_checked(findings.good_rows(frame), findings)
    frame = findings.good_rows(deals.with_off_invoice(frame, findings))

    lines = frame.reindex(columns=["promo_id", "retailer", "start", "end", "status", "sku"])
    lines["status"] = lines["status"].astype(object).fillna("Final")
    lines["scenario"] = drafts_scenarios(frame)
    # Without ids, the same week may be filled differently in each scenario.
    lines["apart"] = lines["scenario"].where(lines["promo_id"].isna())
    head = ["promo_id", "retailer", "start", "end", "apart"]
    promotion = lines.groupby(head, sort=False, dropna=False).ngroup()
    for name in ("status", "scenario"):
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
    _note_tags(frame, promotion[frame.index], findings)
    keys = lines.groupby([promotion, "sku"]).ngroup()[frame.index]
    frame = without_repeats(frame, keys, "promotion and SKU", findings)
    deals.note_several_rebates(frame, findings)
    frame = deals.with_lump_sums(frame, promotion[frame.index], findings)
    return deals.with_offers_read(frame, findings)


def _note_tags(frame: pd.DataFrame, promotion: pd.Series, findings: Findings) -> None:
    """Note the promotions with several owners, and the scenarios that have no Drafts in them."""
    given = frame.reindex(columns=["status", "owner", "scenario"]).astype(object)
    if shared := int((given["owner"].groupby(promotion).nunique() > 1).sum()):
        findings.notes.append(
            f"The lines name several owners in {counted(shared, 'promotion')}. The first counts."
        )
    if unstated := promotion[given["scenario"].notna() & given["status"].isna()].nunique():
        findings.notes.append(
            f"{counted(unstated, 'promotion')} with a scenario but no status will count as Final. "
            "Only Drafts belong to a scenario: give them the status Draft."
        )


def _with_loading_checked(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Reject the rows whose loading dates are half given, or do not fit their promotion."""
    names = [column.name for column in LOADING_DATES]
    if not frame.columns.isin(names).any():
        return frame
    frame = frame.assign(**{name: pd.NaT for name in names if name not in frame})
    given = frame[names].notna()
    findings.reject(frame["row"][given.sum(axis=1) == 1].to_numpy(), "", ONLY_ONE)
    faults = {}
    columns = frame.loc[given.all(axis=1), ["row", "start", "end", *names]]
    for row, start, end, first, last in columns.itertuples(index=False):
        if fault := LoadingDays.between(first, last, start).fault((end - start).days):
            faults[row] = (
                f"{fault} It loads from {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
                f"and runs from {start:%Y-%m-%d} to {end:%Y-%m-%d}."
            )
    findings.reject(np.array(list(faults), np.int64), "", faults.values())
    return frame


def _days(table: ParsedTable) -> NDArray[np.int64]:
    """Return how many days each line lasts if it has no end."""
    for name, days in ((DAYS, 1), (WEEKS, 7)):
        if name in table.fields:
            return np.asarray(table.fields[name].parse(partial(_length, days=days), 7).by_row())
    return np.full(len(table.rows), 7)


def _length(cell: Cell, days: int) -> int | None:
    """Return a length in days. A bare number counts so many `days` each."""
    if named := days_in(cell):
        return named
    number = number_in(cell, ".")
    if number is not None and not (number.is_integer() and 0 < number <= LONGEST_PROMOTION_DAYS):
        raise InputError(f"{quoted(shown(cell))} is not the length of a promotion.")
    return None if number is None else int(number) * days
