"""Another way to run a promotion, with its prices and funding kept in step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from promotool.domain.drivers import price_off, promo_price_at
from promotool.domain.economics import rebate_at
from promotool.domain.errors import InputError
from promotool.domain.offers import restated
from promotool.domain.promotions import Line, Promotion
from promotool.domain.weeks import YEAR

_STEP = 5.0
"""Retailers print discounts in steps of this many percentage points."""
_FIRST_DEPTHS = (10.0, 20.0)
"""These common percentages are suggested for a promotion that has no discount yet."""


@dataclass(frozen=True)
class Variant:
    """What differs from the plan. None leaves each line as it is."""

    depth: float | None = None
    leaflet: str | None = None
    display: bool | None = None
    weeks_later: float | None = None
    rebate: float | None = None
    """This is per unit, on average over the SKUs. If it is None, the rebate follows the depth."""
    fixed_cost: float | None = None
    """This is for the whole promotion."""

    def of(self, planned: Promotion) -> Promotion:
        """Return the promotion in this variant, or raise `InputError` if it could not be saved."""
        weeks = self.weeks_later or 0
        if abs(weeks) > YEAR or weeks % 1:
            raise InputError(f"Move it by whole weeks, and by {YEAR} at most.")
        lines = list(planned.lines)
        if self.depth is not None:
            lines = [_at_depth(line, self.depth) for line in lines]
        if self.leaflet is not None:
            lines = [line.with_values(leaflet=self.leaflet) for line in lines]
        if self.display is not None:
            lines = [line.with_values(gondola_end=self.display) for line in lines]
        if self.rebate is not None:
            lines = _shared_out(lines, "rebate", self.rebate * len(lines))
        if self.fixed_cost is not None:
            lines = _shared_out(lines, "fixed_cost", self.fixed_cost)
        varied = replace(planned.moved(int(weeks)), lines=tuple(lines))
        if self.depth is not None:
            varied = replace(varied, description=restated(planned.description, self.depth))
        varied.check()
        return varied

    @classmethod
    def describing(cls, promotion: Promotion) -> "Variant":
        """Return a promotion's own figures, with None where one is missing or its SKUs disagree."""
        lines = promotion.lines
        depths = {round(price_off(line.values) or 0.0, 1) for line in lines}
        leaflets = {str(line.values.get("leaflet") or "no") for line in lines}
        rebates = _total(lines, "rebate")
        return cls(
            depth=depths.pop() if len(depths) == 1 else None,
            leaflet=leaflets.pop() if len(leaflets) == 1 else None,
            display=all(line.values.get("gondola_end") for line in lines),
            rebate=None if rebates is None else rebates / len(lines),
            fixed_cost=_total(lines, "fixed_cost"),
        )


def suggestions(planned: Promotion) -> list[Variant]:
    """Suggest a shallower discount, a deeper one, and the display switched on or off."""
    depth = round(max(price_off(line.values) or 0.0 for line in planned.lines))
    depths = (max(depth - _STEP, 0.0), min(depth + _STEP, 100.0)) if depth else _FIRST_DEPTHS
    return [*map(Variant, depths), Variant(display=not Variant.describing(planned).display)]


def _at_depth(line: Line, depth: float) -> Line:
    before = price_off(line.values)
    if depth == (before or 0):
        return line
    regular, promo = line.number("regular_price"), line.number("promo_price")
    if regular is None and promo is not None and before is not None and before < 100:
        regular = promo / (1 - before / 100)
    return line.with_values(
        price_off=depth,
        promo_price=None if regular is None else promo_price_at(regular, depth),
        rebate=rebate_at(depth, before, line.number("rebate")),
    )


def _total(lines: Sequence[Line], term: str) -> float | None:
    known = [value for line in lines if (value := line.number(term)) is not None]
    return sum(known) if len(known) == len(lines) else None


def _shared_out(lines: Sequence[Line], term: str, total: float) -> list[Line]:
    """Share a total among the lines in proportion to what they have now, or else evenly."""
    before = _total(lines, term)
    shares = [(line.number(term) or 0) / before if before else 1 / len(lines) for line in lines]
    return [
        line.with_values(**{term: round(total * share, 4)})
        for line, share in zip(lines, shares, strict=True)
    ]
