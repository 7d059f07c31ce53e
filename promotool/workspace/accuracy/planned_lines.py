"""What was expected of finished lines: the forecast as exported, or the account manager's."""

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import Flags, Floats, filled, matching_rows, ratio, totals
from promotool.domain.money.economics import own_baseline
from promotool.domain.units import Unit
from promotool.domain.weeks import date_of
from promotool.store.exporting import snapshots
from promotool.store.planning import past_promotions

from ..open_file import Workspace

LINE = ["promo_id", "sku"]
_TERMS = ("rebate", "fixed_cost")
"""The terms that an export keeps. The plan has today's for the others, and where it kept none."""


def dp_consumer(workspace: Workspace, exported: pd.DataFrame, in_out: Flags) -> Floats:
    """Return the consumer volume of exported lines, with what the planner's edits added to it.

    Shipments may be in cases or litres, so an edit counts in proportion to the model's effect. But
    no more is sold than the extra shipments hold.
    """
    consumer, incremental = (exported[name].to_numpy() for name in ("consumer", "incremental"))
    extra = consumer - own_baseline(exported["consumer_baseline"], in_out)
    as_model = ratio(np.where(extra > 0, extra, np.nan), incremental.clip(min=0))
    in_units = workspace.units.conversion(Unit.UNITS)
    held = in_units.shipment_factors(exported["retailer"], exported["sku"])
    added = exported["dp_incremental"].to_numpy() - incremental
    return np.asarray((consumer + added * filled(np.fmin(as_model, held), 1.0)).clip(min=0))


def valued(workspace: Workspace, lines: pd.DataFrame) -> pd.DataFrame:
    """Value lines again as they were planned, for the promotions whose lines all had a plan.

    `lines` are valued ones, and keep their index. Where `was_exported`, the volume, baseline,
    rebate and fixed cost are those of the export. Else the volume is the account manager's.
    """
    store, starts = workspace.store, lines["start"].tolist() or [0]
    with store.reading():
        exported = snapshots.lines(store, workspace.history_end or 0)
        given = past_promotions.account_volumes(store, date_of(min(starts)), date_of(max(starts)))
    exported, promoted = exported[exported["promoted"]], lines["promoted"].to_numpy()
    own = lines.loc[promoted, LINE]
    export_row, given_row = np.full((2, len(lines)), -1)
    export_row[promoted], given_row[promoted] = (
        matching_rows(own, plans, LINE) for plans in (exported, given)
    )
    keep = in_whole_promotions(lines, ~promoted | (export_row >= 0) | (given_row >= 0))
    lines, export_row, given_row = lines[keep], export_row[keep], given_row[keep]
    was_exported = export_row >= 0
    exported = exported.iloc[export_row[was_exported]]
    plan = {name: lines[name].to_numpy(copy=True) for name in ("volume", "baseline", *_TERMS)}
    plan["volume"][given_row >= 0] = given["account_volume"].to_numpy()[given_row[given_row >= 0]]
    unedited = plan["volume"].copy()
    unedited[was_exported] = exported["consumer"]
    in_out = plan["baseline"][was_exported] == 0
    plan["volume"][was_exported] = dp_consumer(workspace, exported, in_out)
    plan["baseline"][was_exported] = own_baseline(exported["consumer_baseline"], in_out)
    for name in _TERMS:
        plan[name][was_exported] = filled(exported[name].to_numpy(), plan[name][was_exported])
    planned = lines.assign(**plan, **_following(lines, plan, unedited), was_exported=was_exported)
    forecaster = workspace.forecaster
    return valuation.valued(
        planned.assign(invoiced=np.nan), forecaster.plans.shared, forecaster.model
    )


def in_whole_promotions(lines: pd.DataFrame, marked: Flags) -> Flags:
    """Mark the lines of those promotions whose lines are all `marked`."""
    if marked.all():
        return marked
    promotion, promo_ids = pd.factorize(lines["promo_id"].to_numpy())
    return np.asarray(totals(promotion, ~marked, len(promo_ids))[promotion] == 0)


def _following(lines: pd.DataFrame, plan: dict[str, Floats], unedited: Floats) -> dict[str, Floats]:
    """Return the volumes that move with a line's own: what is loaded, and what its extra costs.

    No plan holds these, so the dip and the loss in the category keep their part of the extra.
    The dip goes by the `unedited` volume, since typed weeks are net of it.
    """
    volume, promoted = lines["volume"].to_numpy(), lines["promoted"].to_numpy()
    extra = volume - lines["baseline"].to_numpy()
    found = {"loaded": (lines["loaded"].to_numpy() + plan["volume"] - volume).clip(min=0)}
    for name, planned in (("dip", unedited), ("cannibalization", plan["volume"])):
        units = lines[name].to_numpy()
        part = ratio(units, extra, 0.0).clip(-1, 0)
        found[name] = np.where(promoted, part * (planned - plan["baseline"]).clip(min=0), units)
    return found
