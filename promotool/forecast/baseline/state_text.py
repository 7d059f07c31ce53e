"""A series' state, and where its baseline comes from, in a planner's words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from promotool.domain.weeks import week_label

from ..arrays import Texts, week_keys
from .baselines import Baselines
from .states import State


def why(series: Mapping[str, Any]) -> str:
    """For a row of `Forecast.series`."""
    since, unknown = week_label(series["state_since"]), series["baseline_unknown"]
    match series["state"]:
        case State.NOT_LAUNCHED:
            return (
                "Not launched: nothing has been sold or shipped here, so its baseline is unknown."
            )
        case State.LAUNCHING if unknown:
            return (
                f"Launching since {since}: first orders fill shelves, so its baseline is unknown."
            )
        case State.LAUNCHING:
            return f"Launching since {since}: the baseline rests on few weeks, not on first orders."
        case State.INTERMITTENT:
            weeks = max(2, round(series["interval"]))
            return f"Intermittent: volume comes about every {weeks} weeks; this is the mean rate."
        case State.IN_OUT:
            return "In-out: it sells in promotions only. Leftovers are no baseline."
        case State.STOPPED if unknown:
            return f"Stopped: this retailer has no data since {since}, so its baseline is unknown."
        case State.STOPPED if series["orders_stopped"]:
            return f"Stopped: no order since {since}, and the retailer is selling off its stock."
        case State.STOPPED:
            return (
                f"Stopped: nothing since {since}, far longer than usual, so it counts as delisted."
            )
        case State.LATE:
            return f"Late: no figures after {since}. Those weeks count as unknown, not as zero."
    return "Regular: it sells in nearly every week."


def basis(baselines: Baselines) -> Texts:
    """A sentence for each series on where its baselines come from."""
    history, states = baselines.history, baselines.states
    series = np.arange(len(history.items))
    has_erp = np.isin(series, history.erp_baseline.keys // week_keys(np.array(1), np.array(0)))
    sells = baselines.listed[:, -1] * baselines.levels.level[:, -1] > 0
    unshipped = ~(history.shipped > 0).any(axis=1)
    reasons = {
        "The shipment baseline is the ERP's, in the weeks for which it was imported.": has_erp,
        "No baseline of its own: promotions use the reference SKU's.": (
            (history.reference >= 0) & ~sells
        ),
        "No baseline: nothing was sold lately, so the SKU counts as delisted.": (
            (states.state == State.STOPPED) & ~sells
        ),
        "No baseline: there are no normal weeks of sales or shipments yet.": ~sells,
        "From shipments without their loading: there are no consumer sales.": (
            baselines.demand.by_shipments
        ),
        "From consumer sales, in the units in which like SKUs are shipped.": (
            unshipped & ~np.isnan(baselines.demand.shipment_ratio)
        ),
        "From consumer sales: there are no shipments.": unshipped,
        "From consumer sales and shipments.": sells,
    }
    return np.asarray(np.array(list(reasons), object)[np.argmax(list(reasons.values()), axis=0)])
