"""Finds the promotions that are one and the same, once their retailers or SKUs are merged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from promotool.domain.planning import SERIES

from .merges import Merge, Names


class Calendared(NamedTuple):
    """A promotion under the names that it had before any merge."""

    promo_id: str
    head: Mapping[str, Any]
    """Its retailer, start and end, and its status unless that is Final."""
    skus: Iterable[str]


def merges_of(
    names: Names, staying: Iterable[Calendared], others: Iterable[Calendared]
) -> list[Merge]:
    """Return a merge for each of the `others` that repeats a promotion before it.

    It does if it has the same days and status, and a series in common only through a merge. At one
    retailer it must also have the same SKUs, or one brand's promotion would swallow another's.
    """
    by_days: defaultdict[object, list[Calendared]] = defaultdict(list)

    def same_days(one: Calendared) -> list[Calendared]:
        head = one.head
        retailer = names.present("retailer", head["retailer"])
        status = head.get("status") or "Final"
        scenario = head.get("scenario") if status == "Draft" else None
        return by_days[retailer, head["start"], head["end"], status, scenario]

    for one in staying:
        same_days(one).append(one)
    found = []
    for one in others:
        if any(one.promo_id == earlier.promo_id for earlier in same_days(one)):
            continue  # It has both SKUs.
        merges = (_merge(names, one, earlier) for earlier in same_days(one))
        if one.head.get("status") != "Deleted" and (merge := next(filter(None, merges), None)):
            found.append(merge)
        else:
            same_days(one).append(one)
    return found


def _merge(names: Names, one: Calendared, earlier: Calendared) -> Merge | None:
    own, other = (
        {names.present("sku", sku): (side.head["retailer"], sku) for sku in side.skus}
        for side in (one, earlier)
    )
    shared = sorted(sku for sku in own.keys() & other.keys() if own[sku] != other[sku])
    is_same_retailer = one.head["retailer"] == earlier.head["retailer"]
    if not shared or (is_same_retailer and own.keys() != other.keys()):
        return None
    parts = dict.fromkeys((own[shared[0]], other[shared[0]]), True)
    add_up = names.joined(SERIES, parts, lambda kept, so, merge, _: merge.add_up if kept else so)
    return Merge("promo_id", one.promo_id, names.present("promo_id", earlier.promo_id), add_up)
