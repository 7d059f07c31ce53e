"""Which retailers, SKUs and periods an export holds, and their quantities."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.errors import InputError
from promotool.domain.planning import SERIES
from promotool.domain.rounding import whole_units
from promotool.domain.units import Conversion
from promotool.domain.weeks import first_days
from promotool.files.erp import ExportProfile, layout, periods
from promotool.files.erp.profiles import ADDS
from promotool.forecast import Forecast

CELL = [*SERIES, "week"]

_LARGE_CORRECTION = 0.25
"""A stock correction above this share of the baseline is worth sending to the ERP."""
_WEEKS_TO_LEARN = 26
"""This many weeks after a launch or delisting, the ERP will have learnt of it by itself."""
_SAME = 1e-6
"""Volumes that differ by fewer units than this differ only by floating point."""
_WORKING = ["asked", "promoted", "repeated", "replanned", "unrounded", "override", "volume"]


@dataclass(frozen=True)
class Selection:
    rows: pd.DataFrame
    """These are the weeks behind the figures, each with its quantity."""
    pieces: pd.DataFrame
    """These are the weeks cut into the ERP's periods. `row` is a piece's label in `rows`."""
    considered: pd.DataFrame
    """These are the rows, and also those left out because their baseline is unknown."""


def cells(windows: pd.DataFrame, *also: str) -> pd.DataFrame:
    """Return each retailer, SKU and week that lies in one of the windows."""
    lengths = (windows["last_week"] - windows["first_week"] + 1).to_numpy(int)
    repeated = windows.loc[windows.index.repeat(lengths)]
    weeks = repeated["first_week"] + repeated.groupby(level=0).cumcount()
    return repeated.assign(week=weeks)[[*CELL, *also]].drop_duplicates()


def among(rows: pd.DataFrame, keys: pd.DataFrame) -> NDArray[np.bool_]:
    """Say for each row whether `keys` has its values."""
    found = rows[list(keys)].merge(keys.drop_duplicates().assign(hit=True), how="left")
    return np.asarray(found["hit"].notna())


def promoted(rows: pd.DataFrame, lines: pd.DataFrame) -> pd.Series:
    """Mark the rows that these lines touch, and the quiet weeks that may follow a flop."""
    is_corrected = rows["stock"].abs() > _LARGE_CORRECTION * rows["baseline"]
    return among(rows, cells(lines)) | (among(rows, lines[SERIES]) & is_corrected)


def replanned(result: Forecast, history_end: int | None) -> NDArray[np.bool_]:
    """Mark by series and week where an adjustment, launch or delisting sets the baseline."""
    mondays = first_days(np.asarray(result.weeks))
    lately = first_days(np.array((history_end or 0) - _WEEKS_TO_LEARN))
    first, last = (result.series[name].to_numpy()[:, None] for name in ("listed_from", "listed_to"))
    launched = (first > lately) & (mondays + 6 >= first)
    delisted = (last > lately) & (mondays + 6 > last)
    return np.asarray(launched | delisted | (np.abs(result.volumes["adjustment"]) > _SAME))


def own_volume(rows: pd.DataFrame, profile: ExportProfile) -> pd.Series:
    """Return each row's total or uplift, without an allowance or what displays hold of it."""
    return rows["dp"] - rows["baseline"] if profile.uplift else rows["dp"]


def select(
    rows: pd.DataFrame,
    profile: ExportProfile,
    codes: Mapping[str, str],
    days: NDArray[np.int64],
    conversion: Conversion,
) -> Selection:
    """Choose the weeks for the periods `days`, from a row for every series and week in them.

    A row has the `volume` to write, and its `factor` to the profile's unit. It may be `asked`
    for, `promoted`, and `repeated` because it was exported before.
    """
    # A total replaces the ERP's own figure, so a zero that only means "unknown" stays at home.
    is_blank = rows["unknown"] & (rows[["dp", "volume"]].max(axis=1) < 0.5)
    has_figure = ~is_blank | rows["previous"].notna() | profile.uplift
    parts = periods.parts(rows["week"], profile.bucket)
    parts = parts[parts["day"].isin(days)]
    row = parts["row"].to_numpy()
    # An earlier export of a month is no reason to write the month that shares its last week.
    reasons = (rows["asked"] & has_figure).to_numpy()[row] | (
        rows["repeated"].to_numpy()[row] & parts["belongs"]
    )
    # A figure must hold everything that belongs under its key in the ERP: all retailers that share
    # a code or have no column, all weeks of a month, and no gaps that would read as zero.
    key = [layout.customers(rows["retailer"], profile, codes), rows["sku"]]
    key = [pd.factorize(column)[0][row] for column in key]
    if not profile.has_no_gaps:
        key.append(parts["day"].to_numpy())
    wanted = parts[reasons.groupby(key).transform("any").astype(bool)]
    parts = wanted[has_figure.to_numpy()[wanted["row"]]]

    used, position = np.unique(parts["row"], return_inverse=True)
    chosen = rows.iloc[used].reset_index(drop=True)
    volume = chosen["volume"]
    _refuse_unconverted(chosen.loc[chosen["factor"].isna() & (volume != 0), "sku"], conversion)
    is_same = (own_volume(chosen, profile) - chosen["unrounded"]).abs() < _SAME
    volume = volume * chosen["factor"].fillna(0)
    if profile.upload == ADDS:
        # Or a change in one week would move the rounding, and so a unit, in every later one.
        volume = volume.mask(
            is_same & ((volume - chosen["previous"]).abs() <= 1), chosen["previous"]
        )
    series = chosen.groupby(SERIES, sort=False).ngroup().to_numpy()
    chosen["quantity"] = whole_units(volume.to_numpy(float), series)
    pieces = periods.split(chosen[[*CELL, "quantity"]], parts.assign(row=position))
    is_behind = chosen["promoted"] | np.isin(used, parts.loc[parts["belongs"], "row"])
    return Selection(
        chosen[is_behind].drop(columns=_WORKING),
        pieces,
        rows.iloc[np.unique(wanted["row"])],
    )


def _refuse_unconverted(skus: pd.Series, conversion: Conversion) -> None:
    """Refuse SKUs that cannot be converted. Left out, they would keep their old figures."""
    if len(skus):
        raise InputError(
            f"This export counts in {conversion.noun}, but {conversion.lacking(skus)}. "
            "Complete the products under Data, or choose another unit (--unit)."
        )
