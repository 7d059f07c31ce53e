"""A series' state, and where its baseline comes from, in a planner's words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from promotool.domain.arrays import Texts, owners_and_weeks
from promotool.domain.weeks import week_label, weeks_of_days
from promotool.history import History, Stage
from promotool.history.launches import OWN_BASELINE_WEEKS
from promotool.history.plans.succession import content_ratio

from ..baseline.baselines import Baselines


def why(series: Mapping[str, Any]) -> str:
    """Describe the state and the listing in a row of `Forecast.series`."""
    text = f"{_state(series)} {series['listing']}".strip()
    return f"{text} Yet it is selling now: check those dates." if series["sells_unlisted"] else text


def _state(series: Mapping[str, Any]) -> str:
    since, unknown = week_label(series["state_since"]), series["baseline_unknown"]
    match series["state"]:
        case Stage.DELISTED:
            return "Delisted."
        case Stage.NOT_LAUNCHED if not unknown:
            return "Not launched yet."
        case Stage.NOT_LAUNCHED:
            return (
                "Not launched: nothing has been sold or shipped here, so its baseline is unknown."
            )
        case Stage.LAUNCHING if unknown:
            return (
                f"Launching since {since}: first orders fill shelves, so its baseline is unknown."
            )
        case Stage.LAUNCHING:
            return f"Launching since {since}: the baseline rests on few weeks, not on first orders."
        case Stage.INTERMITTENT:
            return "Intermittent: many weeks have no order or sale, so this is the mean rate."
        case Stage.IN_OUT:
            return "In-out: it sells in promotions only. Leftovers are no baseline."
        case Stage.STOPPED if unknown:
            return f"Stopped: this retailer has no data since {since}, so its baseline is unknown."
        case Stage.STOPPED if series["orders_stopped"]:
            return f"Stopped: no order since {since}, and the retailer is selling off its stock."
        case Stage.STOPPED:
            return f"Stopped: nothing since {since}, far longer than usual."
        case Stage.LATE:
            return f"Late: no figures after {since}. Those weeks count as unknown, not as zero."
    return "Regular: it sells in nearly every week."


def basis(baselines: Baselines) -> Texts:
    """Return a sentence for each series on where its baselines come from."""
    history, normal_weeks = baselines.history, baselines.history.demand_weeks.normal_weeks[:, -1]
    series = np.arange(len(history.items))
    has_erp = np.isin(series, owners_and_weeks(history.erp_baseline.keys)[0])
    sells = baselines.current[:, -1] > 0
    unshipped = ~(history.shipped > 0).any(axis=1)
    is_new = np.isfinite(history.listed_from) & (normal_weeks < OWN_BASELINE_WEEKS)
    is_young = sells & (is_new | (history.stage == Stage.NOT_LAUNCHED))
    has_ended = np.isin(history.stage, (Stage.STOPPED, Stage.DELISTED))
    reasons = {
        "The shipment baseline is the ERP's, in the weeks for which it was imported.": has_erp,
        "The baseline is your estimate, which gives way as actuals come in.": (
            is_young & (history.listings.estimate(history.items) > 0)
        ),
        "The baseline is the reference SKU's, which gives way as actuals come in.": (
            is_young & is_new & (history.reference >= 0)
        ),
        "The baseline is a guess from this SKU's sales at other retailers.": (
            is_young & is_new & (normal_weeks == 0)
        ),
        "No baseline of its own: promotions go by its earlier ones, or by the articles in it.": (
            np.isin(series, history.held.pack) & ~sells
        ),
        "No baseline of its own: promotions use the reference SKU's.": (
            (history.reference >= 0) & ~sells
        ),
        "No baseline: it has stopped or is delisted.": has_ended & ~sells,
        "No baseline: there are no normal weeks of sales or shipments yet.": ~sells,
        "From shipments without their loading: there are no consumer sales.": history.by_shipments,
        "From consumer sales, in the units in which like SKUs are shipped.": (
            unshipped & ~np.isnan(baselines.demand.shipment_ratio)
        ),
        "From consumer sales: there are no shipments.": unshipped,
        "From consumer sales and shipments.": sells,
    }
    return np.asarray(np.array(list(reasons), object)[np.argmax(list(reasons.values()), axis=0)])


def listing(history: History) -> Texts:
    """Return each series' listing in words, or "" if it has none."""
    texts = np.full(len(history.items), "", object)
    listings, first, last = history.listings, history.listed_from, history.listed_to
    for series in np.flatnonzero(np.isfinite(first) | np.isfinite(last)).tolist():
        item = int(history.items[series])
        ends = (("from", first[series]), ("until", last[series]))
        dates = [f"{word} {_week_of(day)}" for word, day in ends if np.isfinite(day)]
        said = [f"Listed {' '.join(dates)}."]
        if (old := listings.predecessors.get(item)) is not None:
            same = content_ratio(history.catalogue, old, item) == 1
            converted = "" if same else ", converted by content"
            said.append(f"It takes over the history of {_codes(history, [old])}{converted}.")
        if heirs := [new for new in listings.heirs(item) if listings.predecessors[new] == item]:
            said.append(f"It is replaced by {_codes(history, heirs)}.")
        texts[series] = " ".join(said)
    return texts


def _week_of(day: float) -> str:
    return week_label(int(weeks_of_days(np.array(int(day)))))


def _codes(history: History, items: list[int]) -> str:
    return " and ".join(history.catalogue.label("sku", np.array(items)).tolist())
