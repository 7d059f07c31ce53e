"""The promotions as the screen holds them, so that a view or a filter only picks rows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from promotool.workspace import file_status
from promotool.workspace.promotions import list_totals, overview
from promotool.workspace.promotions.list_cache import CachedList

from ...document.open_document import OpenDocument
from .columns import Columns


class Listing(NamedTuple):
    rows: pd.DataFrame
    """The most pressing come first, and then the past ones from the latest back."""
    columns: Columns
    notes: str
    retailers: list[str]
    brands: list[str]
    owners: set[str]


def listing(document: OpenDocument, cached: CachedList | None, *, with_past: bool) -> Listing:
    workspace, conversion = document.workspace, document.conversion
    rows = overview.promotions(workspace, document.visit, finished_too=with_past, cached=cached)
    if with_past:
        is_over = (~rows["open"] & (rows["attention"] == overview.CLEAR)).to_numpy()
        order = np.concatenate([np.flatnonzero(~is_over), np.flatnonzero(is_over)[::-1]])
        rows = rows.iloc[order].reset_index(drop=True)
    rows, lacking = overview.in_unit(workspace, rows, conversion, cached)
    rows = list_totals.valued(workspace, rows, cached)
    has_money = rows["spend"].notna().any() or not list_totals.can_be_valued(rows, cached)
    notes = file_status.caveats(workspace)
    if lacking:
        notes.append(f"Some volumes are blank: {conversion.lacking(lacking)}.")
    brands = {brand for own in set(rows["brands"].tolist()) for brand in own.splitlines()}
    return Listing(
        rows,
        Columns(rows, conversion, workspace.units.currency, has_money=has_money),
        " ".join(notes),
        sorted(set(rows["retailer"].tolist())),
        sorted(brands - {""}),
        set(rows["owner"].tolist()),
    )
