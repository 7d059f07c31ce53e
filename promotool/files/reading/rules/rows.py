"""Makes the good rows from parsed columns, by the rules that span columns and rows."""

import pandas as pd

from promotool.domain.codes import as_list, listed
from promotool.domain.progress import Progress
from promotool.domain.schema import COMPONENTS, EAN, PANEL_KINDS, PERIOD_KINDS, PROMOTIONS, WEEK

from .components import component_rows
from .figure_steps import with_own_steps
from .panels import panel_rows
from .parsed_table import ParsedTable
from .periods import period_rows
from .promoted_weeks import promoted_only
from .promotions import promotion_lines
from .repeated_keys import without_repeats
from .volumes.weekly_rows import volume_rows


def make_rows(table: ParsedTable, progress: Progress) -> pd.DataFrame:
    kind, findings = table.kind, table.findings
    if WEEK in kind.columns:
        return volume_rows(table, progress)
    frame = table.good_rows(progress)
    if kind.has("units"):
        frame = with_own_steps(frame, table)
    if kind is PROMOTIONS:
        frame = findings.entered("No promotion of their own", promoted_only(frame, table))
    reason = "Other figures of the same period" if table.by_key_figure else "Repeated rows"
    return findings.entered(reason, _one_for_each_key(frame, table))


def _one_for_each_key(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    kind, findings = table.kind, table.findings
    if kind is PROMOTIONS:
        return promotion_lines(frame, table)
    if kind in PERIOD_KINDS:
        return period_rows(frame, table)
    if kind in PANEL_KINDS:
        return panel_rows(frame, kind, findings)
    if kind is COMPONENTS:
        return component_rows(frame, findings)
    keys = pd.Series(pd.factorize(frame["sku"])[0], frame.index)
    if EAN.name in frame and keys.duplicated().any():
        # A product may have a row for each of its codes.
        lists = (
            frame[EAN.name].groupby(keys).agg(lambda own: as_list(listed(";".join(own.dropna()))))
        )
        frame = frame.assign(ean=keys.map(lists).astype(object))
    return without_repeats(frame, keys, "SKU", findings, table.left_out)
