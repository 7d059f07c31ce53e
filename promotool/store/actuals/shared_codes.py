"""The part that each SKU has in the rows which were imported under an outside code."""

from collections.abc import Mapping, Sequence
from math import inf, isclose

from promotool.domain.actuals import shared_codes
from promotool.domain.actuals.corrections import BLANK, Figures, Weeks, times
from promotool.domain.actuals.shared_codes import Sharer
from promotool.domain.arrays import Floats
from promotool.domain.planning import EVERY

from ..connection import Store
from ..dates import week_sql
from ..master_data import joining
from . import weekly_rows

_SAME = 0.01
"""Two reports of the same week may differ by this fraction."""


def added(history: str, own: Weeks, coded: Weeks) -> Weeks:
    """Add a code's rows to its SKU's own, unless they are the same history under another code."""
    pairs = ((own[week][0], coded[week][0]) for week in own.keys() & coded.keys())
    alike = [isclose(ours, theirs, rel_tol=_SAME) for ours, theirs in pairs if ours and theirs]
    return joining.joined_weeks(history, own, coded, add_up=2 * sum(alike) <= len(alike))


def divided(history: str, rows: Weeks, weights: Floats, owns: Sequence[Weeks]) -> list[Weeks]:
    """Return each SKU's part of a shared code's rows, given its `shares` in their weeks.

    What a SKU has under its own name, in `owns`, is its part, and the others share the rest.
    """
    parts: list[dict[int, Figures]] = [{} for _ in owns]
    for (week, (units, other)), shares in zip(rows.items(), weights.T.tolist(), strict=True):
        known = [own.get(week, BLANK)[0] or 0 for own in owns]
        if units is not None and any(known):
            units = max(units - sum(known), 0)
            shares = [0 if figure else share for figure, share in zip(known, shares, strict=True)]
        for part, weight in zip(parts, shares, strict=True):
            if weight:
                share = weight / sum(shares)
                part[week] = (
                    times(units, share),
                    other if history == "sales" else times(other, share),
                )
    return list(parts)


def shares(
    store: Store, retailer: str, skus: Sequence[str], weeks: Sequence[int], sold: Weeks | None
) -> Floats:
    """Return SKUs by weeks: the share of each in a code that they all have. All names are in use.

    `sold` has the code's sales, if there are any. With None, only the listings count.
    """
    shipped = [{} if sold is None else _shipments(store, retailer, sku) for sku in skus]
    packs = [store.value("SELECT case_pack FROM products WHERE sku = ?", (sku,)) for sku in skus]
    if sold and all(packs) and _are_cases(shipped, packs, sold):
        shipped = [
            {week: units * pack for week, units in own.items()}
            for own, pack in zip(shipped, packs, strict=True)
        ]
    sharers = [_sharer(store, retailer, *pair) for pair in zip(skus, shipped, strict=True)]
    return shared_codes.shares(sharers, weeks)


def _shipments(store: Store, retailer: str, sku: str) -> dict[int, float]:
    rows = weekly_rows.weeks_of(store, "shipments", retailer, sku)
    return {week: units for week, (units, _) in rows.items() if units}


def _are_cases(shipped: Sequence[Mapping[int, float]], packs: Sequence[float], sold: Weeks) -> bool:
    """Say whether the sales are nearer to the shipments as cases than as single units."""
    totals = [sum(units for week, units in own.items() if week in sold) for own in shipped]
    weeks = [week for own in shipped for week in own] or [0]
    span = range(min(weeks), max(weeks) + 1)
    sales = sum(units or 0 for week, (units, _) in sold.items() if week in span)
    as_cases = sum(total * pack for total, pack in zip(totals, packs, strict=True))
    return sales**2 > sum(totals) * as_cases


def _sharer(store: Store, retailer: str, sku: str, shipped: Mapping[int, float]) -> Sharer:
    """Look up a SKU's listing. A retailer's own outranks that for all; a successor ends it."""
    rows = store.run(
        f"""SELECT retailer, sku, {week_sql("start")}, {week_sql('"end"')} FROM listing_periods
        WHERE ?1 IN (sku, replaces) ORDER BY retailer""",
        (sku,),
    )
    here = [row for row in rows if row[0] in (EVERY, retailer)]
    own = [(start, end) for _, listed, start, end in here if listed == sku]
    start, end = own[-1] if own else (None, None)
    successors = [first - 1 for _, listed, first, _ in here if listed != sku and first]
    last = end or (successors[-1] if successors else inf)
    return Sharer(shipped, start or -inf, last, not own and any(row[1] == sku for row in rows))
