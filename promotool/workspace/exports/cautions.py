"""What a planner must know about the figures of an export before uploading it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.units import Conversion
from promotool.domain.weeks import first_days, week_label
from promotool.domain.wording import first_few
from promotool.files.erp import ExportProfile, business_central, destinations
from promotool.history import Stage

from ..open_file import Workspace
from .uploading.holdings import Holdings, SentExport


@dataclass(frozen=True)
class Unknowns:
    series: pd.DataFrame
    """This has the columns of `Forecast.series`."""
    stray_orders: pd.DataFrame
    replanned: pd.DataFrame
    """A listing or an adjustment sets the baseline of these series."""


def cautions(
    unknowns: Unknowns, rows: pd.DataFrame, lines: pd.DataFrame, profile: ExportProfile
) -> tuple[str, ...]:
    """Return warnings about the series that the export holds, or that its promotions have."""
    series = unknowns.series.merge(pd.concat([rows[SERIES], lines[SERIES]]).drop_duplicates())
    with_baseline = rows.loc[rows["baseline"] > 0, SERIES].drop_duplicates().assign(known=True)
    unknown = series["baseline_unknown"] & series.merge(with_baseline, how="left")["known"].isna()
    without = (
        "an uplift is a whole volume"
        if profile.uplift
        else f"only {profile.period} with a promotion's volume are written, without any baseline"
    )
    late, orders = series[series["state"] == Stage.LATE], unknowns.stray_orders
    ends = rows[[*SERIES, "week", "dp"]].merge(series[[*SERIES, "listed_to"]])
    after_end = (first_days(ends["week"].to_numpy(int)) > ends["listed_to"]) & (ends["dp"] >= 0.5)
    groups = {
        "Typed figures or announced orders still ship after the listing's end": _named(
            ends[after_end].drop_duplicates(SERIES)
        ),
        "Selling outside its listing, where the forecast is zero, so check the dates": _named(
            unknowns.series[unknowns.series["sells_unlisted"]]
        ),
        "An uplift holds no listing or adjustment, so change the baseline in the ERP too": (
            _named(unknowns.replanned) if profile.uplift else []
        ),
        f"No baseline is known, so {without}": _named(series[unknown]),
        "Stopped, so the baseline is zero": _named(
            series[(series["state"] == Stage.STOPPED) & ~unknown]
        ),
        "Figures are late, so the forecast rests on older weeks": [
            f"{retailer} (to {week_label(week)})"
            for retailer, week in late.groupby("retailer")["state_since"].min().items()
        ],
        "Announced orders that fit no promotion are not counted": [
            f"{name} in {week_label(week)}"
            for name, week in zip(_named(orders), orders["week"], strict=True)
        ],
    }
    return tuple(f"{text}: {first_few(names)}." for text, names in groups.items() if names)


def about_units(
    workspace: Workspace, profile: ExportProfile, conversion: Conversion
) -> tuple[str, ...]:
    """Say what the quantities count, wherever the ERP could take them for something else."""
    in_cases, said = workspace.units.in_cases, []
    if workspace.units.are_mixed:
        counted = (
            f"so all quantities are converted to {conversion.noun}"
            if profile.unit
            else "and so are their quantities. Choose a unit (--unit) to count all alike"
        )
        said.append(f"Shipments to {first_few(sorted(in_cases))} are in cases, {counted}.")
    if profile.package and (profile.unit or in_cases):
        noun = conversion.noun if profile.unit else "cases"
        said.append(f"Business Central takes these {noun} for each item's base unit of measure.")
    if profile.package and not any(
        column.header == business_central.UNIT and column.field == "constant"
        for column in profile.columns
    ):
        said.append(
            f"Without a {business_central.UNIT}, the package in Business Central must not "
            "include that field."
        )
    return tuple(said)


def about_frozen_weeks(
    earlier: Sequence[SentExport], held: Holdings, profile: ExportProfile
) -> tuple[str, ...]:
    """Say so if weeks cannot be frozen although the ERP has had an export."""
    has_had_one = any(e.counts and destinations.may_overlap(e.profile, profile) for e in earlier)
    is_known = any(export.is_comparable(profile) for export in held.exports)
    if not profile.frozen_weeks or is_known or not has_had_one:
        return ()
    return (
        "Nothing is frozen this time: the last export had another unit, period or layout, "
        "so its figures cannot be kept.",
    )


def _named(series: pd.DataFrame) -> list[str]:
    return [f"{sku} at {retailer}" for retailer, sku in series[SERIES].to_numpy().tolist()]
