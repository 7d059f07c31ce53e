"""Forecasts and prices the variants of a promotion, and finds the depth that earns most."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, floor, isclose, isfinite

import pandas as pd

from promotool import valuation
from promotool.domain.arrays import table_rows
from promotool.domain.money.economics import Economics
from promotool.domain.promotions import Promotion
from promotool.domain.units import Conversion, Unit
from promotool.store.planning import lines as stored_lines
from promotool.store.planning import promotions as stored_promotions

from ..open_file import Workspace
from . import pricing, review, variants
from .variants import Variant


@dataclass(frozen=True)
class VariantOutcome:
    """The figures for one way to run the promotion. Volumes are what shoppers buy."""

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
    by_the_model: Economics | None = None
    """This is the saved promotion without its edits and actuals, if it has any of those."""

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
    """Compare variants of one promotion, and the one at `curve_of` at every supported depth.

    One that is the saved promotion has that promotion's figures. All others have the model's.
    """
    supported = workspace.forecaster.model.discount_range
    depths = _depths(*supported) if supported else []
    swept = [Variant(depth).of(promotions[curve_of]) for depth in depths]
    outcomes, conversion = _outcomes(workspace, [*promotions, *swept], unit)
    curve = dict(zip(depths, outcomes[len(promotions) :], strict=True))
    outcomes, by_the_model = outcomes[: len(promotions)], None
    saved = stored_promotions.get(workspace.store, promotions[0].promo_id)
    if saved and saved in promotions:
        plan, modelled = review.plan(workspace, saved.promo_id), outcomes[promotions.index(saved)]
        own = _outcome(saved, pricing.lines_of(plan), conversion, modelled.warnings)
        outcomes = [own if outcome.promotion == saved else outcome for outcome in outcomes]
        if not isclose(own.economics.volume, modelled.economics.volume, rel_tol=1e-6):
            by_the_model = modelled.economics
    return VariantComparison(outcomes, curve, supported, conversion, by_the_model)


def mechanisms(workspace: Workspace) -> list[str]:
    """Return the mechanisms that a variant can choose from."""
    return variants.mechanisms(stored_lines.texts(workspace.store, "mechanism"))


def _depths(low: float, high: float) -> list[float]:
    """Return the whole percentages in a range, as a retailer would print them."""
    return [float(depth) for depth in range(ceil(round(low, 6)), floor(round(high, 6)) + 1)]


def _outcomes(
    workspace: Workspace, promotions: Sequence[Promotion], unit: Unit
) -> tuple[list[VariantOutcome], Conversion]:
    promo_id = promotions[0].promo_id
    named = {f"{promo_id}, variant {k}": promotion for k, promotion in enumerate(promotions)}
    trials = [replace(promotion.uninvoiced(), promo_id=name) for name, promotion in named.items()]
    outlook = workspace.forecaster.trial(promo_id, trials)
    lines = pricing.in_outlook(outlook, list(named), actuals=False)
    conversion = workspace.units.conversion(unit).if_possible("", lines["sku"].unique())
    warnings: dict[str, dict[str, None]] = {}
    forecast = outlook.forecast.lines
    for name, flags in table_rows(forecast[forecast["promoted"]], "promo_id", "flags"):
        warnings.setdefault(name, {}).update(dict.fromkeys(flags))
    own = dict(iter(lines.groupby("promo_id")))
    return [_outcome(named[n], own[n], conversion, tuple(warnings[n])) for n in named], conversion


def _outcome(
    promotion: Promotion, lines: pd.DataFrame, conversion: Conversion, warnings: tuple[str, ...]
) -> VariantOutcome:
    factor = valuation.factors(lines, conversion.during(promotion))
    low, high = (float(lines[f"volume_{end}"] @ factor) for end in ("low", "high"))
    economics = valuation.economics(lines.assign(factor=factor))
    return VariantOutcome(promotion, economics, low, high, warnings)
