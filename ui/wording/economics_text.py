"""Money figures in words: what they come to, what they lack, and which depth earns most."""

from collections.abc import Iterable

from promotool.domain.money.economics import Economics
from promotool.workspace.promotions.what_if import VariantComparison

from .. import formats

_SKUS_NAMED = 3
"""A message names this many SKUs and counts the rest, to stay short."""


def missing(found: Iterable[Economics]) -> str:
    """List the missing prices and terms, such as "unit cost of 0001, 0002; rebate of 0001"."""
    lacking: dict[str, set[str]] = {}
    for economics in found:
        for name, skus in economics.missing.items():
            lacking.setdefault(name, set()).update(skus)
    by_skus: dict[str, list[str]] = {}
    for name, codes in lacking.items():
        more = f" and {len(codes) - _SKUS_NAMED} more" if len(codes) > _SKUS_NAMED else ""
        by_skus.setdefault(", ".join(sorted(codes)[:_SKUS_NAMED]) + more, []).append(name)
    return "; ".join(f"{', '.join(names)} of {skus}" for skus, names in by_skus.items())


def margin_range(economics: Economics) -> str:
    """Return "−120 to +480", or nothing if the margin is unknown or leaves no doubt."""
    low, high = formats.signed(economics.margin_low), formats.signed(economics.margin_high)
    return f"{low} to {high}" if low != high else ""


def without_edits(modelled: Economics) -> str:
    margin = formats.signed(modelled.margin)
    return (
        "As planned holds your edits and the actuals so far. Compare the variants with the model's "
        f"figures for the plan: a volume of {formats.number(modelled.volume)}"
        f"{margin and f' and a margin of {margin}'}."
    )


def best_depth(comparison: VariantComparison) -> str:
    if comparison.supported is None:
        return (
            "There is no best depth: the model has not learnt from any discount of yours. "
            "Import past promotions with their price off, then train (Ctrl+T)."
        )
    low, high = (formats.bare(end, 1) for end in comparison.supported)
    if len(comparison.curve) < 2:
        return f"There is no best depth: your history has only promotions at {high}% off."
    history = f"Your history covers {low}% to {high}% off."
    if (depth := comparison.best_depth) is None:
        return f"{history} A best depth needs prices, costs and a rebate for a known discount."
    margin = comparison.curve[depth].economics.margin
    found = (
        f"{formats.bare(depth)}% off earns most: {formats.signed(margin)}."
        if margin > 0
        else f"No depth pays back; {formats.bare(depth)}% off loses least."
    )
    at_edge = depth in (min(comparison.curve), max(comparison.curve)) and depth > 0
    return f"{found} {history}" + (" What lies beyond that edge is not known." if at_edge else "")
