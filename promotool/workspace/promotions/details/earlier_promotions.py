"""The other promotions of a SKU at a retailer, and how their forecasts fared."""

from dataclasses import dataclass
from math import isfinite, nan

from promotool.domain.promotions import Line, Promotion
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Topic
from promotool.store.forecasts import models
from promotool.store.planning import promotions

from ...open_file import Workspace
from ..review import PromotionPlan


@dataclass(frozen=True)
class PastLine:
    """An earlier line. Volumes are consumer totals over its shop-floor days, NaN if unknown."""

    promotion: Promotion
    line: Line
    baseline: float
    sold: float
    forecast: float
    """This was always made without knowing `sold`."""
    source: str

    @property
    def lift_factor(self) -> float:
        return self.sold / self.baseline if self.baseline > 0 else nan

    @property
    def accuracy(self) -> float:
        if not (self.sold > 0 and isfinite(self.forecast)):
            return nan
        return max(0.0, 1 - abs(self.forecast - self.sold) / self.sold)


def is_outdated(workspace: Workspace, seen: PromotionPlan) -> bool:
    """Say whether a plan's earlier promotions, or its explanation, may have changed since."""
    news = freshness.since(workspace.store, seen.outlook.revision)
    return news.concerns([*freshness.LIFT_INPUTS, Topic.EXPORTS], seen.promotion.retailer)


def earlier(workspace: Workspace, plan: PromotionPlan, sku: str) -> list[PastLine]:
    """Return the SKU's Final promotions that began before this one, latest first."""
    retailer, lines = plan.promotion.retailer, plan.outlook.forecast.lines
    of_sku = lines["sku"].to_numpy() == sku
    columns = (lines[name].to_numpy()[of_sku] for name in ("promo_id", "consumer_baseline", "sold"))
    actuals = {promo_id: figures for promo_id, *figures in zip(*columns, strict=True)}
    with workspace.store.reading():
        forecasts = models.earlier_forecasts(workspace.store, retailer, sku)
        found = promotions.of_sku(workspace.store, retailer, sku, before=plan.promotion.start)
    past, factor = [], plan.conversion.of_sales(sku)
    for promotion in found:
        baseline, sold = actuals.get(promotion.promo_id, (nan, nan))
        forecast, source = forecasts.get(promotion.promo_id, (nan, ""))
        volumes = baseline * factor, sold * factor, forecast * factor
        past.append(PastLine(promotion, promotion.lines[0], *volumes, source))
    return past
