"""Turns rows of sales, shipments or orders into one figure for each retailer, SKU and week."""

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.progress import Progress
from promotool.domain.schema import SALES, SHIP_TO, SHIPMENTS, WEEK
from promotool.domain.weeks import weeks_of_days
from promotool.domain.wording import counted

from ...layout.headers.clues import DOCUMENT, says
from ...options import AS_LABELLED, UNIT
from ...steps import MultiplyBy
from ...values.cells import CellColumn
from ..figure_steps import with_own_steps
from ..parsed_table import ParsedTable
from ..repeated_keys import key_numbers, repeated, without_repeats
from .daily_rows import in_whole_weeks, summed_to_weeks
from .reported_weeks import check_not_period_totals, without_unreported_weeks
from .totals import without_totals
from .units_of_measure import in_single_units
from .warehouses import without_sums

_ADD_UP = " If each line counts, add them up (--add-up)."


def volume_rows(table: ParsedTable, progress: Progress) -> pd.DataFrame:
    findings = table.findings
    if table.kind is SALES:
        check_not_period_totals(table)
        table = without_unreported_weeks(table)
        findings.tally.enter(
            "Weeks that are not reported yet", table.as_written(), findings.bad_rows
        )
    days = table.parsed[WEEK.name]
    weeks = CellColumn(weeks_of_days(days.values.astype(np.int64)), days.codes)
    frame = with_own_steps(table.good_rows(progress.part(0, 0.5), week=weeks), table)
    if not any(isinstance(step, MultiplyBy) for step in findings.steps):
        frame = findings.entered("Cases as single units", in_single_units(frame, table))
    series = [table.parsed[name] for name in (*SERIES, SHIP_TO.name) if name in table.parsed]
    keys = key_numbers([*series, weeks])
    progress(0.7)
    has_repeats = bool(len(repeated(keys)))
    if has_repeats and not table.options.add_up:
        # Two parts of a week that New Year has cut are no repeat.
        parts = [table.fields[AS_LABELLED].cells] if AS_LABELLED in table.fields else []
        frame = _without_repeats(frame, pd.Series(key_numbers([*series, days, *parts])), table)
        findings.entered(
            "Other figures of the same week" if table.by_key_figure else "Repeated rows", frame
        )
    progress(0.85)
    if table.kind in (SALES, SHIPMENTS):
        frame = findings.entered("Part weeks", in_whole_weeks(frame, table))
    if has_repeats:
        frame = _summed(frame, pd.Series(keys)[frame.index], table)
        findings.entered("Added to another row of the same week", frame)
    if table.by_key_figure and table.kind is not SHIPMENTS and "units" in frame:
        # A price for a week without sales says nothing.
        frame = findings.entered("Prices without units", frame[frame["units"].notna()])
    if SHIP_TO.name in frame:
        return findings.entered("Sums of other rows", without_sums(frame, table))
    return findings.entered("Sums of other retailers or SKUs", without_totals(frame, table))


def _without_repeats(frame: pd.DataFrame, keys: pd.Series, table: ParsedTable) -> pd.DataFrame:
    # Two equal lines of one order are both real, and dropping one would pass unnoticed.
    are_lines = any(says(field.header, DOCUMENT) for field in table.left_out)
    days, header = table.parsed[WEEK.name].values, table.fields[WEEK.name].header
    is_by_day = len(set(days[~np.isnat(days)].astype(int) % 7)) > 1 or says(header, DOCUMENT)
    are_lines |= table.kind is SHIPMENTS and is_by_day
    units = [table.fields[UNIT]] if UNIT in table.fields else []
    return without_repeats(
        frame,
        keys[frame.index],
        f"retailer, SKU{', warehouse' if SHIP_TO.name in frame else ''} and date",
        table.findings,
        [*table.left_out, *units],
        fill_blanks=table.by_key_figure,
        equal_rows_conflict=are_lines and not table.by_key_figure,
        advice=_ADD_UP,
    )


def _summed(frame: pd.DataFrame, keys: pd.Series, table: ParsedTable) -> pd.DataFrame:
    weekly, findings = summed_to_weeks(frame, keys), table.findings
    if len(weekly) < len(frame):
        what = "Parts were summed" if AS_LABELLED in table.fields else "Days were summed"
        what = "Lines were added up" if table.options.add_up else what
        became = f"{counted(len(frame), 'row')} became {len(weekly):,}"
        findings.notes.append(f"{what} to weeks: {became}.")
        if len(findings.bad_rows):
            findings.notes.append("A week's sum lacks any row that is skipped.")
    return weekly
