"""A planner's questions to the panel: where volume comes from, who switches, and who loses."""

from dataclasses import dataclass

import pandas as pd

from promotool import shoppers
from promotool.domain.promotions import Line, Promotion, Value
from promotool.domain.weeks import monday, week_label
from promotool.shoppers.scenarios import ELASTICITY_CUT, refuse_rising_demand
from promotool.shoppers.switching import switchers
from promotool.store.forecasts import summaries
from promotool.store.planning import promotions
from promotool.store.shoppers import panels

from ..models.pairs import sku_names
from ..open_file import Workspace
from . import panel, shopper_models, volume_sources
from .volume_sources import Split

_USUAL_OFFER: dict[str, Value] = {"price_off": 20.0, "leaflet": "yes"}
_MOST_PLANNED = 30
"""This many coming promotions are offered, so that the list stays easy to choose from."""


@dataclass(frozen=True)
class Answers:
    split: Split
    switchers: pd.DataFrame
    """This is the table of `shoppers.switching.switchers`."""
    others: pd.DataFrame
    """Each row has a sku, is_ours, `lost` as a part of the gain, and the `change` in its volume."""


def offers(workspace: Workspace, category: str) -> dict[str, Promotion]:
    """Return by name the category's next promotions, and a usual offer for each of our SKUs."""
    store, first_day = workspace.store, monday(workspace.planning_week())
    found, names = {}, sku_names(workspace)
    for promo_id in summaries.coming(
        store, first_day, panels.skus_in(store, category), _MOST_PLANNED
    ):
        if one := promotions.get(store, promo_id):
            found[f"{promo_id}  {one.description} · {one.retailer} · {week_label(one.week)}"] = one
    for sku in panel.promotable(workspace, category):
        line = Line(sku, _USUAL_OFFER)
        found[f"20% off in the leaflet: {names[sku]}"] = Promotion(
            "", "", first_day, first_day, lines=(line,)
        )
    return found


def scenario(
    workspace: Workspace,
    loaded: shopper_models.Loaded,
    kept: panel.Kept,
    changes: dict[str, shoppers.Change],
) -> pd.DataFrame:
    """Return `shoppers.scenario`, but refuse a result in which demand rises with price."""
    return _believable_scenario(
        shopper_models.load(workspace, kept), loaded.data(workspace), changes
    )


def _believable_scenario(
    fit: shoppers.Fit, data: shoppers.PanelData, changes: dict[str, shoppers.Change]
) -> pd.DataFrame:
    refuse_rising_demand(fit, data, changes)
    return shoppers.scenario(fit, data, changes)


def elasticities(
    workspace: Workspace, loaded: shopper_models.Loaded, kept: panel.Kept
) -> pd.DataFrame:
    """Return `shoppers.elasticities`, but refuse a result in which demand rises with price."""
    fit, data = shopper_models.load(workspace, kept), loaded.data(workspace)
    table = shoppers.elasticities(fit, data, kept.category)
    steepest = table.index[table.to_numpy().diagonal().argmax()]
    refuse_rising_demand(fit, data, {steepest: shoppers.Change(price_off=ELASTICITY_CUT)})
    return table


def answer(
    workspace: Workspace, loaded: shopper_models.Loaded, kept: panel.Kept, promotion: Promotion
) -> Answers:
    """Answer the questions for those of a promotion's SKUs that are in the fit's category."""
    skus, data = panels.skus_in(workspace.store, kept.category), loaded.data(workspace)
    changes = {x.sku: volume_sources.change_of(x) for x in promotion.lines if x.sku in skus}
    nested = panel.fits(workspace, kept.category).get("nested")
    timing = nested if nested and nested != kept and panel.is_current(workspace, nested) else None
    cover = panel.Cover(kept, tuple(changes), timing)
    fit, own = shopper_models.load(workspace, kept), shopper_models.own_skus(workspace)
    week = _believable_scenario(fit, data, changes).set_index("sku")
    moved = week["volume_after"] - week["volume_before"]
    gain = moved[list(changes)].sum()
    others = pd.DataFrame(
        {
            "is_ours": week.index.isin(own),
            "lost": -moved / gain if gain > 0 else float("nan"),
            "change": moved / week["volume_before"],
        }
    )
    return Answers(
        volume_sources.of_promotion(workspace, loaded, promotion, [cover]),
        switchers(fit, data, kept.category, changes, own),
        others.drop(list(changes)).dropna().sort_values("lost", ascending=False).reset_index(),
    )
