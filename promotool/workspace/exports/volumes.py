"""The volume that an export writes for each retailer, SKU and week, and the unit it counts in."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import SERIES
from promotool.domain.units import Conversion, Unit
from promotool.files.erp import ExportProfile, known_targets, layout

from ..open_file import Workspace
from .selection import CELL, among


def in_one_unit(
    workspace: Workspace, profile: ExportProfile, codes: Mapping[str, str]
) -> ExportProfile:
    """Return the profile, set to consumer units if it would add cases to units.

    The same holds for the ERP of any preset, which adds up its customers' demand by itself.
    """
    if profile.unit or not workspace.units.are_mixed:
        return profile
    retailers = pd.Series(list(codes))
    in_cases = retailers.isin(workspace.units.in_cases)
    is_summed = in_cases.groupby(layout.customers(retailers, profile, codes)).nunique().max() > 1
    is_needed = is_summed or known_targets.is_for_known_erp(profile)
    return replace(profile, unit=Unit.UNITS.value) if is_needed else profile


def with_series(rows: pd.DataFrame, series: pd.DataFrame, weeks: range) -> pd.DataFrame:
    """Add zeros for those of the series that have no forecast."""
    series = series[SERIES].drop_duplicates()
    lacking = series[~among(series, rows.loc[rows["week"] == weeks.start, SERIES])]
    if lacking.empty:
        return rows
    zeros = lacking.merge(pd.DataFrame({"week": weeks}), how="cross")
    zeros = zeros.assign(**dict.fromkeys(("baseline", "model", "dp", "stock", "unplanned"), 0.0))
    return pd.concat([rows, zeros.assign(unknown=True, replanned=False)], ignore_index=True)


def display_contents(workspace: Workspace) -> pd.DataFrame:
    """Return the `quantity` of each `component` in one unit of the `sku` that holds it."""
    packs = Packs.of(workspace.forecaster.plans.shared.components)
    rows = [(sku, *part) for sku, held in packs.articles.items() for part in held.items()]
    return pd.DataFrame(rows, columns=["sku", "component", "quantity"]).astype({"quantity": float})


def component_series(rows: pd.DataFrame, components: pd.DataFrame) -> pd.DataFrame:
    """Return each retailer with the articles in its displays."""
    held = rows[SERIES].drop_duplicates().merge(components, on="sku")
    return held.assign(sku=held["component"])[SERIES]


def taken_apart(rows: pd.DataFrame, components: pd.DataFrame, units: Conversion) -> pd.DataFrame:
    """Move each display's `volume` to the rows of its components, which must be there.

    They are `asked` for whenever the display is. `units` converts shipments to consumer units.
    """
    is_display = rows["sku"].isin(components["sku"])
    if not is_display.any():
        return rows
    inside = rows.loc[is_display, [*CELL, "volume", "asked", "repeated"]].merge(
        components, on="sku"
    )
    # A display without a case pack is its own case.
    displays = np.nan_to_num(units.shipment_factors(inside["retailer"], inside["sku"]), nan=1.0)
    per_shipped = units.shipment_factors(inside["retailer"], inside["component"])
    if len(lacking := inside.loc[np.isnan(per_shipped) & (inside["volume"] != 0), "component"]):
        raise InputError(
            f"Displays cannot be written as cases of what they hold: {units.lacking(lacking)}. "
            "Complete the products under Data."
        )
    moved = inside.assign(
        sku=inside["component"],
        volume=inside["volume"] * displays * inside["quantity"] / per_shipped,
    )
    sums = moved.groupby(CELL, as_index=False)[["volume", "asked", "repeated"]].sum()
    gained = rows[CELL].merge(sums, how="left").set_index(rows.index)
    return rows.assign(
        volume=rows["volume"].mask(is_display, 0) + gained["volume"].fillna(0),
        **{name: rows[name] | (gained[name] > 0) for name in ("asked", "repeated")},
    )
