"""Forecasts and prices the variants of a promotion, and finds the depth that earns most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, floor, isfinite

import pandas as pd

from promotool.domain.economics import Economics
from promotool.domain.promotions import Promotion
from promotool.domain.units import Conversion, Unit

from ..open_file import Workspace
from . import pricing
from .variants import Variant


@dataclass(frozen=True)
class VariantOutcome:
    """The model's figures for one way to run the promotion. Volumes are what shoppers buy."""

    promotion: Promotion
    economics: Economics
    low: float
    high: float
    """This and `low` add up the lines' 80% ranges, since SKUs in a promotion err together."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class VariantComparison:
    outcomes: Sequence[VariantOutcome]
    curve: Mapping[float, VariantOutcome]
    """This holds an outcome for each of the `supported` depths, in rising order."""
    supported: tuple[float, float] | None
    """These are the lowest and highest discount that the model has learnt from."""
    conversion: Conversion = field(default_factory=Conversion)

    @property
    def best_depth(self) -> float | None:
        """Return the shallowest depth that earns most, if every depth has a margin."""
        margins = {depth: outcome.economics.margin for depth, outcome in self.curve.items()}
        if len(margins) < 2 or not all(map(isfinite, margins.values())):
            return None
        return max(margins, key=margins.__getitem__)


def compare(
    workspace: Workspace,
    promotions: Sequence[Promotion],
    curve_of: int,
    unit: Unit = Unit.AS_IMPORTED,
) -> VariantComparison:
    """Compare variants of one promotion, and the one at `curve_of` at every supported depth."""
    supported = workspace.forecaster.model.discount_range
    depths = _depths(*supported) if supported else []
    swept = [Variant(depth).of(promotions[curve_of]) for depth in depths]
    outcomes, conversion = _outcomes(workspace, [*promotions, *swept], unit)
    curve = dict(zip(depths, outcomes[len(promotions) :], strict=True))
    return VariantComparison(outcomes[: len(promotions)], curve, supported, conversion)


def _depths(low: float, high: float) -> list[float]:
    """Return the whole percentages in a range, as a retailer would print them."""
    return [float(depth) for depth in range(ceil(round(low, 6)), floor(round(high, 6)) + 1)]


def _outcomes(
    workspace: Workspace, promotions: Sequence[Promotion], unit: Unit
) -> tuple[list[VariantOutcome], Conversion]:
    promo_id = promotions[0].promo_id
    named = {f"{promo_id}, variant {k}": promotion for k, promotion in enumerate(promotions)}
    trials = [replace(promotion, promo_id=name) for name, promotion in named.items()]
    outlook = workspace.forecaster.trial(promo_id, trials)
    lines = outlook.forecast.lines
    lines = lines[lines["promo_id"].isin(named)].merge(
        outlook.data.lines[["promo_id", "sku", *pricing.TERMS]], on=["promo_id", "sku"], how="left"
    )
    conversion = workspace.units.conversion(unit).if_possible("", lines["sku"].unique())
    lines["factor"] = conversion.sales_factors(lines["sku"])
    economics = pricing.by_promotion(lines.assign(volume=lines["consumer"]), outlook.data.products)
    promoted = dict(iter(lines[lines["promoted"]].groupby("promo_id")))
    return [_outcome(named[name], economics[name], promoted[name]) for name in named], conversion


def _outcome(promotion: Promotion, economics: Economics, lines: pd.DataFrame) -> VariantOutcome:
    low, high = (float(lines[f"consumer_{end}"] @ lines["factor"]) for end in ("low", "high"))
    warnings = dict.fromkeys(flag for flags in lines["flags"] for flag in flags)
    return VariantOutcome(promotion, economics, low, high, tuple(warnings))
