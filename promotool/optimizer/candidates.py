"""Prices every eligible promotion through the engine, each as if it alone were added."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import ratio
from promotool.domain.planning import PlanningData
from promotool.domain.progress import Progress
from promotool.domain.schema import SHIPPED
from promotool.forecast import AppliedModel, Model
from promotool.history import History

from . import retailer_margin
from .eligibility import Eligible
from .habits import weeks_run
from .outcomes import valued

MEASURES = {"volume": "extra", "revenue": "extra_revenue", "margin": "margin"}
"""The column of a valued line that adds up to each goal."""
_OWN_COLUMNS = ["brand", "week", "group", "offer", "candidate"]
_SHARES_OF_THE_EXTRA = ["dip", "sisters", "net_under", "net_over"]
_CAUTION = 0.5
"""A candidate is valued at this many standard errors under its forecast."""
_ERRORS_TO_A_RANGES_END = 1.2816
"""The end of an 80% range lies so many standard errors from the forecast."""
_NOISE_OF_A_WEEK = 0.5
"""A week's effect on the lift counts only beyond this part of the lift's error."""


@dataclass(frozen=True)
class PricedCandidates:
    table: pd.DataFrame
    """A row for each candidate, by its number: group, offer, week, weeks, days, spend, evidence,
    retailer_share, the `MEASURES`, what caution takes off each as `<measure>_risk`, and `season`,
    which is the volume in its week over that of the same offer in an average week."""
    lines: pd.DataFrame
    """The eligible lines, with their spend."""
    clashes: pd.DataFrame
    """The `MEASURES` that are lost if a source group and a victim group both run in a week."""


def as_planned(lines: pd.DataFrame, data: PlanningData, *, counts: bool) -> PlanningData:
    added = lines.drop(columns=[*_OWN_COLUMNS, "spend"], errors="ignore").assign(counts=counts)
    return replace(data, lines=pd.concat([data.lines, added], ignore_index=True))


def priced(
    model: Model, data: PlanningData, found: Eligible, planned: pd.DataFrame, progress: Progress
) -> PricedCandidates:
    """Forecast and value every candidate. `planned` has the valued lines without any of them."""
    trial = as_planned(found.lines, data, counts=False)
    applied = AppliedModel.of(model, History.of(trial), progress.part(0, 0.2))
    volumes = applied.shop_floor(range(len(data.lines), len(trial.lines)), progress.part(0.2, 0.9))
    volumes.index = volumes.pop("line").to_numpy() - len(data.lines)
    volumes = volumes.rename(columns={"consumer": "volume", "consumer_baseline": "baseline"})
    own = found.lines.join(volumes[volumes["promoted"]].drop(columns="sku"))
    own = _steadied(own, model.ranges.lift_error)
    own = valued(own.assign(loaded=_loaded(own, planned)), data, model)
    victims = valued(_victims(volumes[~volumes["promoted"]], found.lines), data, model)
    progress(0.95)
    links = applied.pairs()
    table = own.groupby("candidate")[["group", "offer", "week", "start", "end"]].first()
    table["days"] = table.pop("end") - table.pop("start") + 1
    table["weeks"] = [len(weeks_run(0, days)) for days in table["days"].tolist()]
    table["spend"] = own.groupby("candidate")["spend"].sum()
    table["retailer_share"] = retailer_margin.shares(own, "candidate")
    parts = _measures(own), _measures(victims), _on_planned_victims(own, links, planned)
    table = table.join(pd.concat(parts).groupby("candidate").sum())
    volume = own.groupby("candidate")["volume"].sum()
    table["season"] = volume / volume.groupby(table["offer"]).transform("mean")
    table = _with_risks(table, own, victims, found, model.ranges.lift_error)
    lines = found.lines.assign(spend=own["spend"])
    return PricedCandidates(table, lines, _clashes(table, own, victims, links))


def _victims(volumes: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """Return the cannibalized SKUs as lines to be valued. Their index is that of their source."""
    heads = lines[["candidate", "promo_id", "retailer", "start", "end"]]
    lost = volumes["volume"] - volumes["baseline"]
    victims = volumes.assign(cannibalization=lost, volume=0.0, baseline=0.0, dip=0.0)
    return victims.join(heads).reset_index(drop=True)


def _loaded(own: pd.DataFrame, planned: pd.DataFrame) -> pd.Series:
    """Estimate what ships between the loading dates, on which an off-invoice rebate is paid.

    That is the volume and some normal orders: as many as in the SKU's other promotions.
    """
    known = planned[planned["promoted"] & (planned["baseline"] > 0)]
    beyond = (known["loaded"] - known["volume"]) / known["baseline"]
    if (on_invoice := known["rebate_on"] == SHIPPED).any():
        beyond = beyond[on_invoice]
    usual = own["sku"].map(beyond.groupby(known["sku"]).median()).astype(float)
    usual = usual.fillna(beyond.median() if len(beyond) else 0.0)
    return (own["volume"] + usual * own["baseline"]).clip(lower=0)


def _steadied(own: pd.DataFrame, lift_error: float) -> pd.DataFrame:
    """Give an offer one lift in all weeks, times the week's effect after soft thresholding.

    Trees give each week a slightly different lift. Picking the highest would pick their errors.
    """
    log_lift = pd.Series(np.log(ratio(own["volume"], own["baseline"], 1.0)), own.index)
    offer, week = [own["offer"], own["sku"]], [own["week"], own["sku"]]
    effect = (
        (log_lift - log_lift.groupby(offer).transform("median")).groupby(week).transform("mean")
    )
    kept = np.sign(effect) * (effect.abs() - _NOISE_OF_A_WEEK * lift_error).clip(lower=0)
    usual = np.exp(log_lift - kept).groupby(offer).transform("mean")
    volume = own["baseline"] * usual * np.exp(kept)
    scale = ratio(volume - own["baseline"], own["volume"] - own["baseline"], 1.0).clip(min=0)
    return own.assign(volume=volume, **{name: own[name] * scale for name in _SHARES_OF_THE_EXTRA})


def _measures(lines: pd.DataFrame) -> pd.DataFrame:
    return lines[["candidate"]].assign(**{goal: lines[name] for goal, name in MEASURES.items()})


def _worth(lines: pd.DataFrame, units: pd.Series, margin: str = "per_unit") -> pd.DataFrame:
    """Return the `MEASURES` of so many more units in each line, at the margin in that column."""
    money = {"revenue": units * lines["net_price"], "margin": units * lines[margin]}
    return lines[["candidate"]].assign(volume=units, **money)


def _on_planned_victims(
    own: pd.DataFrame, links: pd.DataFrame, planned: pd.DataFrame
) -> pd.DataFrame:
    """Return what each candidate takes from planned promotions, which a Draft's forecast omits."""
    planned = planned[planned["promoted"] & (planned["end"] >= own["start"].min())]
    planned = planned.assign(per_unit=planned["per_unit"].fillna(planned["unit_margin"]))
    planned = planned.rename(columns={"sku": "victim", "start": "first", "end": "last"})
    both = own[["candidate", "sku", "start", "end"]].merge(links)
    both = both.merge(planned[["victim", "first", "last", "volume", "net_price", "per_unit"]])
    shared = np.minimum(both["end"], both["last"]) - np.maximum(both["start"], both["first"]) + 1
    part = shared.clip(lower=0) / (both["last"] - both["first"] + 1)
    return _worth(both, both["volume"] * (both["together"] - 1) * part)


def _with_risks(
    table: pd.DataFrame,
    own: pd.DataFrame,
    victims: pd.DataFrame,
    found: Eligible,
    lift_error: float,
) -> pd.DataFrame:
    """Add what caution takes off each measure.

    The lift's error falls with the number of like promotions. The error in the dip and in what
    other SKUs lose is the same for all candidates, so no calendar spreads it: it counts in full.
    """
    group_of = dict(zip(table["offer"].tolist(), table["group"].tolist(), strict=True))
    evidence = table["offer"].map(
        {offer: found.groups[g].evidence(*found.offers[offer]) for offer, g in group_of.items()}
    )
    at_stake = _worth(own, own["volume"]).groupby("candidate").sum().abs()
    of_lift = at_stake.mul(lift_error / np.sqrt(1 + evidence), axis=0)
    lost = pd.concat(_worth(lines, lines["net_under"], "unit_margin") for lines in (own, victims))
    of_losses = lost.groupby("candidate").sum().abs() / _ERRORS_TO_A_RANGES_END
    risks = _CAUTION * (of_lift + of_losses)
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
    promoted = own[["group", "week", "sku", "volume", "net_price", "per_unit"]]
    both = sources.merge(links).merge(promoted.rename(columns={"sku": "victim"}))
    both = both.query("source != group")
    key, goals = ["source", "group", "week"], list(MEASURES)
    together = both[key].join(_worth(both, both["volume"] * (both["together"] - 1)))
    hit = both[["candidate", *key, "victim"]].drop_duplicates()
    priced_in = hit.merge(_measures(victims).assign(victim=victims["sku"]))
    lost = priced_in.groupby(key)[goals].sum().sub(together.groupby(key)[goals].sum(), fill_value=0)
    return lost.clip(lower=0).reset_index().rename(columns={"group": "victim"})
