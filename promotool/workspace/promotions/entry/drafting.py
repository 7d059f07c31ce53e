"""A promotion while it is being typed, and what there is to choose from."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

import numpy as np

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.money.prices import Prices
from promotool.domain.offers.driver_text import custom_label
from promotool.domain.offers.drivers import implied_price_off, promo_price_at
from promotool.domain.planning import CUSTOM
from promotool.domain.promotions import Line, Promotion, Value, lump_sum
from promotool.domain.schema import DRIVERS, TAGS, Column, Type
from promotool.domain.weeks import day_numbers, monday
from promotool.store.master_data import catalogue
from promotool.store.planning import lines, promotions

from ...open_file import Workspace

LUMP_SUM = "lump_sum"
"""This term is the whole promotion's, so what is typed for one line holds for all."""

_WEEKS_AHEAD = 4
"""A new promotion starts this many weeks ahead, so that its loading lies in the future."""
_LATEST_PROMOTIONS = 20
"""So many promotions show what is usual at a retailer, and soon follow a change of habit."""
_Shared = TypeVar("_Shared")
_SHELF_PRICE = re.compile(r"(regular|shelf|retail|consumer)[ _]price|rrp|rsp|uvp|pvc", re.I)
_HEAD = ("retailer", "start", "end", "status", "description", "owner", "scenario")


def blank(workspace: Workspace) -> Promotion:
    start = monday(workspace.planning_week() + _WEEKS_AHEAD)
    return Promotion("", "", start, start + timedelta(days=6))


def custom_drivers(workspace: Workspace) -> tuple[list[Column], dict[str, list[str]]]:
    """Return the file's own drivers, and by name the texts already in use for any driver."""
    store, columns = workspace.store, []
    texts = {d.name: lines.texts(store, d.name) for d in DRIVERS if d.type is Type.TEXT}
    for name, values in sorted(lines.custom_values(store).items()):
        columns.append(Column(CUSTOM + name, custom_label(name), type_of(values)))
        texts[CUSTOM + name] = sorted(value for value in values if isinstance(value, str))
    return columns, texts


def tags_in_use(workspace: Workspace) -> dict[str, list[str]]:
    """Return the owners and the scenarios that promotions have, by the name of their column."""
    return {tag.name: promotions.texts(workspace.store, tag.name) for tag in TAGS}


def usual_owner(workspace: Workspace, retailer: str) -> str:
    """Return the owner of most of a retailer's latest promotions, or "" if none has most."""
    latest = promotions.latest_heads(workspace.store, retailer, _LATEST_PROMOTIONS)
    return _of_most([owner for _, owner in latest]) or ""


def as_usual_at_retailer(workspace: Workspace, draft: Promotion) -> Promotion:
    """Return a draft with the owner and the first weekday that are usual at its retailer."""
    latest = promotions.latest_heads(workspace.store, draft.retailer, _LATEST_PROMOTIONS)
    weekday = _of_most([start.weekday() for start, _ in latest])
    draft = replace(draft, owner=usual_owner(workspace, draft.retailer) or draft.owner)
    return draft if weekday is None else draft.starting_on(weekday)


def _of_most(values: Sequence[_Shared]) -> _Shared | None:
    return next((value for value, n in Counter(values).items() if 2 * n > len(values)), None)


def type_of(values: Collection[Value]) -> Type:
    """Return the type of a further column, going by the values in it."""
    if any(isinstance(value, str) for value in values):
        return Type.TEXT
    return Type.FLAG if set(values) <= {0, 1} else Type.NUMBER


def value_of(line: Line, name: str) -> Value:
    own = name.removeprefix(CUSTOM)
    return line.values.get(name) if own == name else line.custom.get(own)


def with_value(line: Line, column: Column, value: Value, saved: Line | None) -> Line:
    """Return the line with a typed value. `saved` is the line as the file has it."""
    column.check(value, f"SKU {line.sku}")
    before = value_of(saved, column.name) if saved else None
    if column.type is Type.FLAG and bool(value) == bool(before):
        value = before  # Ticking and unticking a blank is no change.
    if column.name.startswith(CUSTOM):
        return replace(line, custom={**line.custom, column.name.removeprefix(CUSTOM): value})
    return _in_step(line.with_values(**{column.name: value}), column.name)


def _in_step(line: Line, typed: str) -> Line:
    """Keep the price off and the promotion price in step, given the regular price."""
    depth, regular, promo = map(line.number, ("price_off", "regular_price", "promo_price"))
    if depth is None or not regular:
        return line
    if typed in ("price_off", "regular_price"):
        return line.with_values(promo_price=promo_price_at(regular, depth))
    if typed == "promo_price" and promo is not None and promo <= regular:
        return line.with_values(price_off=round(float(implied_price_off(regular, promo)), 1))
    return line


def with_skus(
    promotion: Promotion, skus: Iterable[str], common: Line, saved: Promotion | None
) -> Promotion:
    """Add lines for these SKUs. Each starts as it was `saved`, or else as `common`."""
    new = (sku for sku in skus if not promotion.line(sku))
    added = ((saved.line(sku) if saved else None) or replace(common, sku=sku) for sku in new)
    whole = common.number(LUMP_SUM)
    added = (x if x.number(LUMP_SUM) == whole else x.with_values(lump_sum=whole) for x in added)
    return replace(promotion, lines=(*promotion.lines, *added))


def usual_prices(
    workspace: Workspace, retailer: str, skus: Sequence[str], day: date | None = None
) -> dict[str, float]:
    """Return what shoppers pay: the day's shelf price, or the last promotion's, or the product's.

    The list price will not do, since that is what the retailer pays.
    """
    found, products = {}, catalogue.product_rows(workspace.store)
    for sku in skus:
        further = json.loads(products[sku]["attributes"])
        prices = (v for name, v in further.items() if _SHELF_PRICE.fullmatch(name))
        if price := next((v for v in prices if isinstance(v, int | float) and v > 0), None):
            found[sku] = float(price)
    found |= lines.last_regular_prices(workspace.store, retailer, skus)
    shared, days = (
        workspace.forecaster.plans.shared,
        day_numbers([day or workspace.today] * len(skus)),
    )
    series = np.full(len(skus), retailer, object), np.array(skus, object)
    dated = Prices.of(shared, series, (days, days)).shelf_price
    return found | {
        sku: price for sku, price in zip(skus, dated.tolist(), strict=True) if price > 0
    }


def with_prices(promotion: Promotion, prices: Mapping[str, float | None]) -> Promotion:
    """Set these regular prices, by SKU, and the promotion prices that follow from them."""

    def priced(line: Line) -> Line:
        cleared = line.with_values(regular_price=prices[line.sku], promo_price=None)
        return _in_step(cleared, "regular_price")

    return replace(
        promotion, lines=tuple(priced(x) if x.sku in prices else x for x in promotion.lines)
    )


def common_line(promotion: Promotion) -> Line:
    """Return the drivers and loading dates that all lines share, and the whole deal's terms."""
    first, *others = promotion.lines or [Line("")]
    shared = [d.name for d in DRIVERS if d.type is not Type.NUMBER] + ["rebate_on"]
    values = {name: first.values.get(name) for name in shared}
    return Line(
        "",
        {n: v for n, v in values.items() if all(o.values.get(n) == v for o in others)}
        | {LUMP_SUM: lump_sum(promotion.lines)},
        {n: v for n, v in first.custom.items() if all(o.custom.get(n) == v for o in others)},
        loading=common_loading(promotion.lines),
    )


def common_loading(these: Sequence[Line]) -> LoadingDays | None:
    """Return the loading dates that all these lines share, if they do."""
    distinct = {line.loading for line in these}
    return distinct.pop() if len(distinct) == 1 else None


def merged(seen: Promotion, typed: Promotion, current: Promotion) -> Promotion:
    """Lay what was typed over `seen` over what someone else has made of it since."""
    kept = {line.sku: line for line in current.lines}
    for line in seen.lines:
        if not typed.line(line.sku):
            kept.pop(line.sku, None)
    for line in typed.lines:
        before, theirs = seen.line(line.sku), kept.get(line.sku)
        if before and theirs:
            values = {**theirs.values, **_changed(before.values, line.values)}
            custom = {**theirs.custom, **_changed(before.custom, line.custom)}
            loading = theirs.loading if line.loading == before.loading else line.loading
            kept[line.sku] = replace(theirs, values=values, custom=custom, loading=loading)
        elif line != before:
            kept[line.sku] = line
    head = _changed(*({name: getattr(p, name) for name in _HEAD} for p in (seen, typed)))
    return replace(current, lines=tuple(kept.values()), **head)


def _changed(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    return {name: new.get(name) for name in {*old, *new} if new.get(name) != old.get(name)}
