"""Builds a category's panel from `choices`, or else from purchases, shelf and trips."""

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError

from .assortment import assortment_of
from .category import Diary, Floats, Ints, Panel
from .data import PanelData, numbers
from .shelves import dated_shelf, shelf_of, situation_starts


def categories(data: PanelData) -> list[str]:
    """Return the sorted names of the categories in which households chose."""
    return sorted(set(data.category_of.values()))


def panel_of(data: PanelData, category: str) -> Panel:
    if category not in data.prepared:
        skus = [sku for sku, name in data.category_of.items() if name == category]
        if not skus:
            known = ", ".join(categories(data)) or "none"
            raise InputError(f"The panel has no category {category}. It has: {known}.")
        choices = _about(data.coded_choices, skus)
        if len(skus) < 2:
            raise InputError(f"{category} has only one SKU. Import its rivals' purchases too.")
        data.prepared[category] = (
            _from_choices(data, category, skus, choices)
            if len(choices)
            else _from_purchases(data, category, skus)
        )
    return data.prepared[category]


def _about(frame: pd.DataFrame, skus: list[str]) -> pd.DataFrame:
    return frame if frame.empty else _where(frame, frame["sku"].isin(skus))


def _where(frame: pd.DataFrame, keep: pd.Series) -> pd.DataFrame:
    """Return the rows to keep, without copying a long frame if all of them stay."""
    return frame if keep.all() else frame[keep]


def _from_choices(data: PanelData, category: str, skus: list[str], rows: pd.DataFrame) -> Panel:
    rows = _where(rows, rows["price"].notna())
    who, households = pd.factorize(rows["household"], sort=True)
    when = _in_order(rows["occasion"])
    span = when.max(initial=0) + 1
    situation, keys = pd.factorize(who * span + when, sort=True)
    sku = rows["sku"].array
    cell = situation * len(skus) + pd.Index(skus).get_indexer(sku.categories)[sku.codes]

    def grid(values: Floats) -> Floats:
        cells = np.zeros((len(keys), len(skus)))
        cells.ravel()[cell] = values
        return cells

    bought, chosen = np.nonzero(grid(numbers(rows, "chosen", 0)))
    if not len(bought):
        raise InputError(f"No SKU of {category} is marked as chosen. Check the column chosen.")
    available = grid(np.ones(len(rows))) > 0
    price = grid(numbers(rows, "price"))
    # A SKU that is not on offer keeps its mean price, so that the price level does not jump.
    price = np.where(available, price, price.sum(axis=0) / np.maximum(available.sum(axis=0), 1))
    feature, display = grid(numbers(rows, "feature", 0)), grid(numbers(rows, "display", 0))
    assortment = assortment_of(skus, data.products)
    buyers, household = np.unique(keys[bought] // span, return_inverse=True)
    return Panel(
        category,
        assortment,
        shelf_of(assortment, price, price, feature, display, available),
        households=list(households[buyers]),
        household=household,
        situation=bought,
        chosen=chosen,
        quantity=np.ones(len(bought)),
        diary=None,
    )


def _in_order(occasions: pd.Series) -> Ints:
    """Rank the occasions' codes in natural order, in which 10 comes after 9."""
    code, names = pd.factorize(occasions)
    as_numbers = pd.to_numeric(names, errors="coerce")
    padded = names.astype(str).str.replace(r"\d+", lambda run: run[0].zfill(20), regex=True)
    order = np.argsort(padded if as_numbers.isna().any() else as_numbers, kind="stable")
    return np.asarray(np.argsort(order)[code])


def _from_purchases(data: PanelData, category: str, skus: list[str]) -> Panel:
    rows = _about(data.purchases, skus)
    rows = rows[numbers(rows, "quantity", 1) > 0].sort_values(["household", "date", "sku"])
    if rows.empty:
        raise InputError(f"No purchase in {category} has a quantity above zero.")
    household, households = pd.factorize(rows["household"])
    day = rows["date"].to_numpy(np.int64)
    trip_household, trip_day = _trips(data.trips, households, household, day)
    listed = _about(data.shelf, skus)
    starts = situation_starts(listed, np.concatenate([day, trip_day]))
    situation = np.searchsorted(starts, day, side="right") - 1
    chosen = pd.Index(skus).get_indexer(rows["sku"])
    paid = pd.DataFrame({"situation": situation, "chosen": chosen, "price": numbers(rows, "price")})
    assortment = assortment_of(skus, data.products)
    events = data.events.groupby("name")["week"] if len(data.events) else ()
    return Panel(
        category,
        assortment,
        dated_shelf(assortment, listed, starts, paid),
        households=list(households),
        household=household,
        situation=situation,
        chosen=chosen,
        quantity=numbers(rows, "quantity", 1),
        diary=Diary(
            day,
            data.first_seen[households].to_numpy(np.int64),
            trip_household,
            trip_day,
            np.searchsorted(starts, trip_day, side="right") - 1,
            {name: weeks.to_numpy(np.int64) for name, weeks in events},
            starts,
        ),
    )


def _trips(trips: pd.DataFrame, buyers: pd.Index, household: Ints, day: Ints) -> tuple[Ints, Ints]:
    """Return the household and day of the buyers' trips.

    A purchase counts as a trip too, but with purchases alone there are no trips.
    """
    who = buyers.get_indexer(trips["household"]) if len(trips) else household[:0]
    if not (who >= 0).any():
        return household[:0], day[:0]
    days = np.concatenate([trips["date"].to_numpy(np.int64)[who >= 0], day])
    first, span = days.min(), np.ptp(days) + 1
    keys = np.unique(np.concatenate([who[who >= 0], household]) * span + days - first)
    return keys // span, keys % span + first
