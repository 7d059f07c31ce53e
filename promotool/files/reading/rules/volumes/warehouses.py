"""Keeps the rules for a retailer's figures true of a file that has them by warehouse."""

import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.schema import SHIP_TO, WEEK

from ...layout.table import is_total
from ...result import quoted
from ..parsed_table import ParsedTable
from .totals import is_named_as_total, is_total_of_others, without_totals

_NO_WAREHOUSE = ""


def without_sums(frame: pd.DataFrame, table: ParsedTable) -> pd.DataFrame:
    """Drop the rows that add up warehouses, and the retailers and SKUs that add up others.

    Only a name or a blank makes a warehouse suspect, since one may well get half of everything.
    """
    named = frame.fillna({SHIP_TO.name: _NO_WAREHOUSE})
    for name in named[SHIP_TO.name].unique():
        is_suspect = name == _NO_WAREHOUSE or is_named_as_total(name)
        if is_suspect and is_total_of_others(
            _beside_others(named, name),
            SHIP_TO.name,
            name,
            is_named=True,
            is_expected=is_total(name),
        ):
            named = named.drop(_beside_others(named, name).query("ship_to == @name").index)
            what = f"Warehouse {quoted(name)} is" if name else "The rows without a warehouse are"
            table.findings.notes.append(f"{what} the sum of others, and left out.")
    frame = frame.loc[named.index]
    cells = frame.groupby([*SERIES, WEEK.name], sort=False).ngroup()
    sums = frame[~cells.duplicated()].copy()
    for name in frame.columns.intersection(["units", "baseline"]):
        sums[name] = frame[name].groupby(cells, sort=False).sum(min_count=1).to_numpy()
    return frame[cells.isin(cells[without_totals(sums, table).index])]


def _beside_others(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the rows of the weeks in which a series has a warehouse other than this one."""
    is_other = frame[SHIP_TO.name] != name
    return frame[is_other.groupby([frame[key] for key in (*SERIES, WEEK.name)]).transform("any")]
