"""Another way to run a promotion, with its prices and funding kept in step."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from promotool.domain.errors import InputError
from promotool.domain.money.economics import rebate_at
from promotool.domain.offers.drivers import contradicting_words, price_off, promo_price_at
from promotool.domain.offers.stated_discount import offer_in, restated, stated_depth
from promotool.domain.promotions import Line, Promotion, lump_sum
from promotool.domain.schema import REBATES, SHIPPED, SOLD
from promotool.domain.weeks import YEAR

_STEP = 5.0
"""Retailers print discounts in steps of this many percentage points."""
_FIRST_DEPTHS = (10.0, 20.0)
"""These common percentages are suggested for a promotion that has no discount yet."""
_MULTI_BUYS = ("2nd half price", "3 for 2", "1+1 free")
"""These are offered where the file has no mechanism of their depth."""


@dataclass(frozen=True)
class Variant:
    """What differs from the plan. None leaves each line as it is."""

    depth: float | None = None
    leaflet: str | None = None
    display: bool | None = None
    weeks_later: float | None = None
    rebate: float | None = None
    """This is the SKUs' average, in the plan's `rebate_form`. With None it follows the depth."""
    fixed_cost: float | None = None
    """This is for the whole promotion, its lump sum included."""
    mechanism: str | None = None
    """An offer that these words state gives the depth, unless `depth` does. "" is no mechanism."""
    off_invoice: bool | None = None
    """Whether the rebate is paid on what is shipped, and not on what is sold."""

    def with_choice(self, field: str, value: Any) -> "Variant":
        """Return it with one field changed. An offer that is chosen replaces a typed depth."""
        chosen = replace(self, **{field: value})
        return replace(chosen, depth=None) if field == "mechanism" and offer_in(value) else chosen

    def of(self, planned: Promotion) -> Promotion:
        """Return the promotion in this variant, or raise `InputError` if it could not be saved."""
        weeks = self.weeks_later or 0
        if abs(weeks) > YEAR or weeks % 1:
            raise InputError(f"Move it by whole weeks, and by {YEAR} at most.")
        lines = list(planned.lines)
        if self.mechanism is not None:
            lines = [_with_mechanism(line, self.mechanism) for line in lines]
        if self.depth is not None:
            lines = [_at_depth(line, self.depth) for line in lines]
        if self.leaflet is not None:
            lines = [line.with_values(leaflet=self.leaflet) for line in lines]
        if self.display is not None:
            lines = [line.with_values(gondola_end=self.display) for line in lines]
        if self.rebate is not None:
            lines = _shared_out(lines, rebate_form(planned), self.rebate * len(lines))
        if self.off_invoice is not None:
            lines = [_paid_on(line, SHIPPED if self.off_invoice else SOLD) for line in lines]
        if self.fixed_cost is not None:
            lines = _with_fixed_cost(lines, self.fixed_cost)
        varied = replace(planned.moved(int(weeks)), lines=tuple(lines))
        depth = Variant.describing(varied).depth
        if depth is not None and (self.depth is not None or self.mechanism):
            varied = replace(varied, description=restated(planned.description, depth))
        varied.check()
        return varied

    @classmethod
    def describing(cls, promotion: Promotion) -> "Variant":
        """Return a promotion's own figures, with None where one is missing or its SKUs disagree."""
        lines = promotion.lines
        depths = {round(price_off(line.values) or 0.0, 1) for line in lines}
        leaflets = {str(line.values.get("leaflet") or "no") for line in lines}
        mechanisms = {str(line.values.get("mechanism") or "") for line in lines}
        rebates = _total(lines, rebate_form(promotion))
        return cls(
            depth=depths.pop() if len(depths) == 1 else None,
            leaflet=leaflets.pop() if len(leaflets) == 1 else None,
            display=all(line.values.get("gondola_end") for line in lines),
            rebate=None if rebates is None else rebates / len(lines),
            fixed_cost=_whole_fixed_cost(lines),
            mechanism=mechanisms.pop() if len(mechanisms) == 1 else None,
            off_invoice=all(line.values.get("rebate_on") == SHIPPED for line in lines),
        )


def rebate_form(promotion: Promotion) -> str:
    """Return the one of the `REBATES` in which most of a promotion's lines state theirs."""
    return max(REBATES, key=lambda name: sum(bool(line.number(name)) for line in promotion.lines))


def mechanisms(in_use: Iterable[str]) -> list[str]:
    """Return the mechanisms to choose from: the file's own, and the common multi-buys."""
    own = sorted(in_use, key=lambda text: (stated_depth(text) or 0, text))
    depths = set(map(stated_depth, own))
    return own + [text for text in _MULTI_BUYS if stated_depth(text) not in depths]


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
    rebates = {name: rebate_at(depth, before, line.number(name)) for name in REBATES}
    varied = line.with_values(
        price_off=depth,
        promo_price=None if regular is None else promo_price_at(regular, depth),
        **{name: rebate for name, rebate in rebates.items() if name in line.values},
    )
    return varied.with_values(mechanism=None) if contradicting_words(varied.values) else varied


def _with_mechanism(line: Line, mechanism: str) -> Line:
    depth = stated_depth(mechanism, line.number("regular_price"))
    if depth is None and offer_in(mechanism):
        raise InputError(f'SKU {line.sku} has no regular price on which "{mechanism}" is a saving.')
    if depth is None:  # The depth stays, also if only the old words gave it.
        return line.with_values(price_off=price_off(line.values), mechanism=mechanism or None)
    depth = round(depth, 1)
    return _at_depth(line, depth).with_values(price_off=depth, mechanism=mechanism)


def _paid_on(line: Line, basis: str) -> Line:
    is_so = (line.values.get("rebate_on") or SOLD) == basis
    return line if is_so else line.with_values(rebate_on=basis)


def _whole_fixed_cost(lines: Sequence[Line]) -> float | None:
    parts = [lump_sum(lines), *(line.number("fixed_cost") for line in lines)]
    known = [part for part in parts if part is not None]
    return sum(known) if known else None


def _with_fixed_cost(lines: Sequence[Line], total: float) -> list[Line]:
    """Share a total between the lump sum and the lines' fixed costs as it is shared now."""
    lump, before = lump_sum(lines), _whole_fixed_cost(lines)
    if not (lump and before):
        return _shared_out(lines, "fixed_cost", total)
    return [
        line.with_values(
            lump_sum=round(lump * total / before, 4),
            fixed_cost=(own := line.number("fixed_cost")) and round(own * total / before, 4),
        )
        for line in lines
    ]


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
