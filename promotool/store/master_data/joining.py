"""What two rows become when their retailers, SKUs or promotions are merged.

The merge itself applies this to the stored rows, and every later import to what the sources say.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any

from promotool.domain import codes
from promotool.domain.actuals.corrections import Weeks, times
from promotool.domain.planning import SERIES

from ..actuals.weekly_rows import MEASURES
from ..connection import Row
from .merges import Merge

_SUMMED = {
    "sales": ("units",),
    "shipments": ("units", "baseline"),
    "preloads": ("units",),
    "overrides": ("units",),
    "budgets": ("amount",),
    "targets": ("units", "amount"),
    "adjustments": ("percent", "units"),
    "listing_periods": ("weekly_units",),
    "lines": ("account_volume", "fixed_cost", "invoiced"),
    "holdouts": ("consumer",),
    "purchases": ("quantity",),
}
"""These fields are added up. An adjustment's percent is first weighed by its series' share."""
_OF_A_PROMOTION = ("lump_sum",)
"""Each line repeats these fields, so they add up only when two promotions become one."""
IN_SHIPMENT_UNITS = {
    "shipments": ("units", "baseline"),
    "preloads": ("units",),
    "overrides": ("units",),
}
_OWN = {
    "retailers": ("erp_code",),
    "adjustments": ("end",),
    "prices": ("end",),
    "lines": ("excluded",),
}
"""A blank in these fields has a meaning, so the other row does not fill it."""
_LIVELIEST_FIRST = ("Final", "Draft", "Deleted")
_DECIMALS = 6
"""Sums keep this many decimals, so that they do not depend on the order of adding."""

ALWAYS_LISTED: Row = {"start": None, "end": None}
"""The listing of a SKU that sells without having one."""


def joined(table: str, kept: Row, former: Row, merge: Merge) -> Row:
    """Return one row for two with the same key. The kept name's fields win over the other's."""
    row = former | {name: value for name, value in kept.items() if value is not None}
    row = kept | row | {name: kept[name] for name in _OWN.get(table, ()) if name in kept}
    summed = {*_SUMMED.get(table, ()), *(_OF_A_PROMOTION if merge.subject == "promo_id" else ())}
    for name in row.keys() & summed:
        row[name] = _figure(kept.get(name), former.get(name), merge.add_up)
    return row | (_BLENDS[table](kept, former) if table in _BLENDS else {})


def joined_weeks(
    history: str, kept: Weeks, former: Weeks, *, add_up: bool, factor: float = 1.0
) -> Weeks:
    """Return one series for two. `factor` brings the former's shipments to the kept one's unit."""
    if not kept and factor == 1:
        return former
    rows, measures, merge = dict(kept), MEASURES[history], Merge("sku", "", "", add_up)
    for week, figures in former.items():
        row = converted(history, dict(zip(measures, figures, strict=True)), factor)
        if week in rows:
            row = joined(history, dict(zip(measures, rows[week], strict=True)), row, merge)
        rows[week] = row[measures[0]], row[measures[1]]
    return rows


def volumes(table: str) -> list[str]:
    """Return the fields that are divided when a row is for a code which several SKUs share."""
    return [name for name in _SUMMED.get(table, ()) if name != "percent"]


def converted(table: str, row: Row, factor: float) -> Row:
    """Return a row with its shipments in the unit of the name that it is merged into."""
    names = row.keys() & set(IN_SHIPMENT_UNITS.get(table, ()))
    return row | {name: times(row[name], factor) for name in names}


def is_always_listed(listing: Row) -> bool:
    """Say whether a listing is blank, which is the same as having none."""
    return all(value is None for name, value in listing.items() if name not in SERIES)


def _figure(kept: float | None, former: float | None, add_up: bool) -> float | None:
    if kept is None or former is None:
        return former if kept is None else kept
    # Without adding up, a zero still gives way: a new code has zeros before its launch.
    return round(kept + former, _DECIMALS) if add_up else kept or former


def _price(kept: Row, former: Row) -> Row:
    units = kept["units"] + former["units"]
    if None in (kept["price"], former["price"]) or not units:
        return {}
    return {"price": sum(row["price"] * row["units"] for row in (kept, former)) / units}


def joined_listing(kept: Row, former: Row) -> Row:
    """Return the days on which either is on sale. A SKU and its successor become one life."""
    for new, old in ((kept, former), (former, kept)):
        if new.get("replaces") and new["replaces"] == new.get("sku"):
            first = {name: old.get(name) for name in ("start", "replaces", "weekly_units")}
            return first | {"end": new.get("end")}
    starts, ends = ([row.get(name) for row in (kept, former)] for name in ("start", "end"))
    return {"start": _widest(min, starts), "end": _widest(max, ends)}


def _widest(choose: Callable[[list[Any]], Any], days: list[Any]) -> Any:
    return None if None in days else choose(days)


def _status(kept: Row, former: Row) -> Row:
    """Return the status of a promotion that runs if either of the two does."""
    given = {row.get("status") or "Final" for row in (kept, former)}
    is_given = "status" in kept or "status" in former
    return {"status": min(given, key=_LIVELIEST_FIRST.index)} if is_given else {}


def _product(kept: Row, former: Row) -> Row:
    """Return the outside codes and the further columns of both."""
    row: Row = {}
    if former.get("ean"):
        row["ean"] = codes.as_list(codes.listed(kept.get("ean")) + codes.listed(former["ean"]))
    if "attributes" in kept:
        both = json.loads(former["attributes"]) | json.loads(kept["attributes"])
        row["attributes"] = json.dumps(both, sort_keys=True, ensure_ascii=False)
    return row


def _exclusion(kept: Row, former: Row) -> Row:
    return {"end": max(filter(None, (kept.get("end"), former.get("end"))), default=None)}


_BLENDS: Mapping[str, Callable[[Row, Row], Row]] = {
    "products": _product,
    "sales": _price,
    "listing_periods": joined_listing,
    "promotions": _status,
    "exclusions": _exclusion,
    "choices": lambda kept, former: {"chosen": max(kept["chosen"], former["chosen"])},
}
TABLES = {*_SUMMED, *_BLENDS, *_OWN, "warehouses"}
"""Two rows of these tables are joined. In any other the kept name's row stays as it is."""
