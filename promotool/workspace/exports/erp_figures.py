"""Turns the chosen weeks into the figures that the ERP is to hold, under its own keys."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import ratio
from promotool.domain.codes import spelled
from promotool.domain.errors import InputError
from promotool.domain.rounding import whole_units
from promotool.domain.weeks import day_numbers, first_days, week_of
from promotool.domain.wording import first_few
from promotool.files.erp import ExportProfile, layout, periods
from promotool.files.erp.layout import KEY
from promotool.files.erp.profiles import SHIP_TO
from promotool.store.master_data import catalogue

from .. import warehouses
from ..open_file import Workspace
from .export import Request
from .selection import Selection, among
from .uploading import calming, uploads
from .uploading.holdings import Holdings

_ANY_LOCATION = ["customer", "article", "day"]


@dataclass(frozen=True)
class ErpFigures:
    figures: pd.DataFrame
    """The ERP is to hold these, by `layout.KEY`."""
    held_back: pd.DataFrame
    """These changes are not sent. See `calming.HELD_BACK`."""
    rows: pd.DataFrame
    """These are the chosen rows, with the quantities that are really sent."""
    frozen: pd.DataFrame
    """These of the chosen rows have a change that is frozen."""


def present_day(workspace: Workspace) -> int:
    """Return today's number, or in a file that ended long ago its planning week's Monday."""
    week = workspace.planning_week()
    is_current = week == week_of(workspace.today)
    return int(day_numbers(workspace.today) if is_current else first_days(np.array(week)))


def work_out(
    workspace: Workspace,
    request: Request,
    chosen: Selection,
    held: Holdings,
    codes: Mapping[str, str],
    displays: Collection[str],
) -> ErpFigures:
    """Sum the chosen pieces of weeks by the ERP's keys. The `displays` were taken apart."""
    profile, pieces, last_sent = request.profile, chosen.pieces, held.renamed
    if profile.is_split:
        pieces = warehouses.split(workspace, pieces.sort_values(["retailer", "sku", "week"]))
        _refuse_no_location(pieces, profile)
    if profile.skips_past:
        today = present_day(workspace)
        last_sent = _still_to_come(held, pieces, profile, codes, today)
        share = periods.share_from(pieces, today)
        pieces = pieces.assign(quantity=np.rint(pieces["quantity"] * share).astype(np.int64))
        pieces = pieces[share > 0]
    planned = layout.summed(pieces, profile, codes)
    if profile.replaces and profile.location_column:
        planned = uploads.with_vacated_locations(planned, held)
    if (is_display := planned["article"].isin(displays)).any():
        planned = planned[~is_display | among(planned, last_sent[KEY])]
    frozen = calming.frozen_periods(held, profile, workspace.planning_week())
    frozen = frozen[:0] if request.release else frozen
    released = _released(workspace, request, last_sent)
    calm = calming.calmed(planned, last_sent, profile, frozen, released)
    rows, frozen_rows = _as_sent(chosen, calm.held_back, profile, codes)
    return ErpFigures(calm.figures, calm.held_back, rows, frozen_rows)


def _released(workspace: Workspace, request: Request, last_sent: pd.DataFrame) -> set[str]:
    """Return the released SKUs as the file or the ERP spells them."""
    if not request.released_skus:
        return set()
    known = {*catalogue.products(workspace.store)["sku"], *last_sent["article"].unique()}
    released = {spelled(sku, known) for sku in request.released_skus}
    if unknown := sorted(released - known):
        raise InputError(f"There is no SKU {first_few(unknown)} to release.")
    return released


def _refuse_no_location(pieces: pd.DataFrame, profile: ExportProfile) -> None:
    header = profile.location_column.header if profile.location_column else SHIP_TO
    nowhere = pieces.loc[(pieces["location"] == "") & (pieces["quantity"] != 0), "retailer"]
    if len(nowhere) and not profile.location and header != SHIP_TO:
        raise InputError(
            f"No warehouse is known for {first_few(sorted(set(nowhere)))}, and the ERP may load "
            f'nothing without a location. Give the column "{header}" a constant value for them.'
        )


def _still_to_come(
    held: Holdings,
    pieces: pd.DataFrame,
    profile: ExportProfile,
    codes: Mapping[str, str],
    today: int,
) -> pd.DataFrame:
    """Return what the ERP holds, less the days of the present period that have passed since.

    Those days weigh as they do in the plan, or alike where that has nothing for them.
    """
    period = int(periods.holding(today, profile.bucket))
    figures = held.renamed[held.renamed["day"] >= period].reset_index(drop=True)
    since = period
    if held.exports and held.exports[-1].profile.skips_past:
        since = int(np.clip(day_numbers(held.exports[-1].date), period, today))
    present = pieces[pieces["day"] == period]

    def planned_from(day: int) -> pd.Series:
        left = present.assign(quantity=present["quantity"].abs() * periods.share_from(present, day))
        return figures[KEY].merge(layout.summed(left, profile, codes), how="left")["quantity"]

    end = int(periods.following(today, profile.bucket))
    now, then = (planned_from(day).fillna(0).to_numpy(float) for day in (today, since))
    share = np.where(figures["day"] == period, ratio(now, then, (end - today) / (end - since)), 1)
    return figures.assign(held=np.rint(figures["held"] * share))


def _as_sent(
    chosen: Selection, held_back: pd.DataFrame, profile: ExportProfile, codes: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows without the changes that were held back, and those with a frozen change.

    Rows that share a figure in the ERP give up its change in proportion to their own.
    """
    rows, pieces = chosen.rows, chosen.pieces
    if held_back.empty:
        return rows, rows[:0]
    unsent = held_back.assign(
        change=held_back["planned"] - held_back["held"].fillna(0),
        was_sent=held_back["held"].notna(),
    )
    unsent = unsent.groupby(_ANY_LOCATION, as_index=False)[["change", "frozen", "was_sent"]].sum()
    parts = pieces.assign(
        customer=layout.customers(pieces["retailer"], profile, codes), article=pieces["sku"]
    ).merge(unsent.reset_index(names="figure"))
    parts = parts.sort_values("figure", kind="stable")
    moved = (
        (rows["quantity"] - rows["previous"].fillna(0)).abs().reindex(parts["row"], fill_value=0)
    )
    weight = (moved.to_numpy() + 1e-9) * (parts["stop"] - parts["start"])
    share = weight / weight.groupby(parts["figure"]).transform("sum")
    parts["change"] = whole_units((parts["change"] * share).to_numpy(), parts["figure"].to_numpy())
    by_row = parts.groupby("row")[["change", "frozen", "was_sent"]].sum()
    by_row = by_row.reindex(rows.index)
    sent = rows.assign(quantity=rows["quantity"] - by_row["change"].fillna(0).astype(np.int64))
    # Where the ERP keeps its own figure, nothing of ours is to be remembered.
    is_left_out = (by_row["was_sent"] == 0) & (sent["quantity"] == 0)
    return sent[~is_left_out], rows[by_row["frozen"] > 0]
