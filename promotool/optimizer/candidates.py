"""Prices every eligible promotion through the engine, each as if it alone were added."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, ratio
from promotool.domain.planning import PlanningData
from promotool.domain.progress import Progress
from promotool.forecast import AppliedModel, Forecast, Model
from promotool.history import History

from .eligibility import Eligible
from .habits import weeks_run
from .valuation import valued

MEASURES = ["volume", "revenue", "margin"]
_OWN_COLUMNS = ["brand", "week", "group", "offer", "candidate"]
_CAUTION = 0.5
"""A candidate is valued at this many standard errors under its forecast."""
_NOISE_OF_A_WEEK = 0.5
"""A week's effect on the lift counts only beyond this part of the lift's error."""


@dataclass(frozen=True)
class PricedCandidates:
    table: pd.DataFrame
    """A row for each candidate, by its number: group, offer, week, weeks, days, spend, evidence,
    the `MEASURES`, what caution takes off each as `<measure>_risk`, and `season`, which is the
    volume in its week over that of the same offer in an average week."""
    lines: pd.DataFrame
    """The eligible lines, with their spend."""
    clashes: pd.DataFrame
    """The `MEASURES` that are lost if a source group and a victim group both run in a week."""


def as_planned(lines: pd.DataFrame, data: PlanningData, *, counts: bool) -> PlanningData:
    added = lines.drop(columns=[*_OWN_COLUMNS, "spend"], errors="ignore").assign(counts=counts)
    return replace(data, lines=pd.concat([data.lines, added], ignore_index=True))


def priced(
    model: Model, data: PlanningData, found: Eligible, today: Forecast, progress: Progress
) -> PricedCandidates:
    """Forecast and value every candidate. `today` is the forecast without any of them."""
    trial = as_planned(found.lines, data, counts=False)
    applied = AppliedModel.of(model, History.of(trial), progress.part(0, 0.2))
    volumes = applied.shop_floor(range(len(data.lines), len(trial.lines)), progress.part(0.2, 0.9))
    volumes.index = volumes.pop("line").to_numpy() - len(data.lines)
    volumes["in_out"] = False
    own = found.lines.join(volumes[volumes["promoted"]].drop(columns="sku"))
    own = valued(_steadied(own, model.ranges.lift_error), data.products)
    victims = volumes[~volumes["promoted"]].join(found.lines["candidate"]).reset_index(drop=True)
    victims = valued(victims.assign(rebate=0.0, fixed_cost=0.0), data.products)
    progress(0.95)
    links = applied.pairs()
    on_planned = _on_planned_victims(own, links, today, data)
    table = own.groupby("candidate")[["group", "offer", "week", "start", "end"]].first()
    table["days"] = table.pop("end") - table.pop("start") + 1
    table["weeks"] = [len(weeks_run(0, days)) for days in table["days"].tolist()]
    sums = ["spend", *MEASURES]
    table[sums] = pd.concat([own, victims, on_planned]).groupby("candidate")[sums].sum()
    volume = own.groupby("candidate")["consumer"].sum()
    table["season"] = volume / volume.groupby(table["offer"]).transform("mean")
    table = _with_risks(table, own, found, model.ranges.lift_error)
    lines = found.lines.assign(spend=own["spend"])
    return PricedCandidates(table, lines, _clashes(table, own, victims, links))


def _steadied(own: pd.DataFrame, lift_error: float) -> pd.DataFrame:
    """Give an offer one lift in all weeks, times the week's effect after soft thresholding.

    Trees give each week a slightly different lift. Picking the highest would pick their errors.
    """
    log_lift = pd.Series(np.log(ratio(own["consumer"], own["consumer_baseline"], 1.0)), own.index)
    offer, week = [own["offer"], own["sku"]], [own["week"], own["sku"]]
    effect = (
        (log_lift - log_lift.groupby(offer).transform("median")).groupby(week).transform("mean")
    )
    kept = np.sign(effect) * (effect.abs() - _NOISE_OF_A_WEEK * lift_error).clip(lower=0)
    usual = np.exp(log_lift - kept).groupby(offer).transform("mean")
    return own.assign(consumer=own["consumer_baseline"] * usual * np.exp(kept))


def _worth(rows: pd.DataFrame, units: pd.Series | Floats) -> pd.DataFrame:
    """Return the promoted rows with the `MEASURES` of selling so many more units in each."""
    return rows.assign(
        volume=units, revenue=units * rows["list_price"], margin=units * rows["per_unit"]
    )


def _on_planned_victims(
    own: pd.DataFrame, links: pd.DataFrame, today: Forecast, data: PlanningData
) -> pd.DataFrame:
    """Return what each candidate takes from planned promotions, which a Draft's forecast omits."""
    terms = data.lines[["promo_id", "sku", "start", "end", "rebate", "fixed_cost"]]
    planned = today.lines[today.lines["counts"] & today.lines["promoted"]].merge(terms)
    planned = valued(planned.fillna({"rebate": 0.0}), data.products)
    planned = planned.rename(columns={"sku": "victim", "start": "first", "end": "last"})
    both = own[["candidate", "sku", "start", "end"]].merge(links).merge(planned, on="victim")
    shared = np.minimum(both["end"], both["last"]) - np.maximum(both["start"], both["first"]) + 1
    part = shared.clip(lower=0) / (both["last"] - both["first"] + 1)
    return _worth(both, both["consumer"] * (both["together"] - 1) * part)[["candidate", *MEASURES]]


def _with_risks(
    table: pd.DataFrame, own: pd.DataFrame, found: Eligible, lift_error: float
) -> pd.DataFrame:
    """Add what caution takes off each measure, which falls with the number of like promotions."""
    group_of = dict(zip(table["offer"].tolist(), table["group"].tolist(), strict=True))
    evidence = table["offer"].map(
        {offer: found.groups[g].evidence(*found.offers[offer]) for offer, g in group_of.items()}
    )
    at_stake = _worth(own, own["consumer"]).groupby("candidate")[MEASURES].sum().abs()
    risks = at_stake.mul(_CAUTION * lift_error / np.sqrt(1 + evidence), axis=0)
    return table.assign(evidence=evidence).join(risks.add_suffix("_risk"))


def _clashes(
    table: pd.DataFrame, own: pd.DataFrame, victims: pd.DataFrame, links: pd.DataFrame
) -> pd.DataFrame:
    """Return the further loss when a victim is promoted too, and so has more volume to lose.

    Each side is taken at its best offer of the week.
    """
    best = table.sort_values("margin").drop_duplicates(["group", "week"], keep="last").index
    own = own[own["candidate"].isin(best)]
    sources = own[["candidate", "group", "week", "sku"]].rename(columns={"group": "source"})
    promoted = own.drop(columns="candidate").rename(columns={"sku": "victim"})
    both = sources.merge(links).merge(promoted, on=["victim", "week"]).query("source != group")
    both = _worth(both, both["consumer"] * (both["together"] - 1))
    hit = both[["candidate", "source", "group", "week", "victim"]].drop_duplicates()
    priced_in = hit.merge(victims.rename(columns={"sku": "victim"}), on=["candidate", "victim"])
    key = ["source", "group", "week"]
    lost = (
        priced_in.groupby(key)[MEASURES].sum().sub(both.groupby(key)[MEASURES].sum(), fill_value=0)
    )
    return lost.clip(lower=0).reset_index().rename(columns={"group": "victim"})
