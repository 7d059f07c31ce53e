"""The engine's input: the history, the plans and the planner's own choices, as frames."""

from dataclasses import dataclass, field
from functools import cache, partial

import pandas as pd

from .schema import DRIVERS, PRICES, PRODUCTS, TERMS, Column, Type

CUSTOM = "custom:"
"""The prefix of a column of `lines` that holds a company's own driver."""

HISTORY_KINDS = ("sales", "shipments")

SERIES = ["retailer", "sku"]
"""The columns that name a series: one SKU at one retailer. A list, as pandas wants its keys."""

EVERY = ""
"""This stands for all retailers, SKUs, brands or loading groups, in place of one."""

Scope = tuple[str, str]
"""The retailer and the loading group that a loading profile is for."""


def _types(columns: tuple[Column, ...]) -> dict[str, type]:
    numeric = (Type.NUMBER, Type.PERCENT, Type.FLAG)
    return {column.name: float if column.type in numeric else object for column in columns}


_SERIES: dict[str, type] = dict.fromkeys(SERIES, object)
_PERIOD: dict[str, type] = {"start": float, "end": float}

FRAMES: dict[str, dict[str, type]] = {
    "products": _types(PRODUCTS.columns),
    "series": _SERIES,
    "sales": {**_SERIES, "week": int, "units": float, "price": float},
    "shipments": {**_SERIES, "week": int, "units": float, "baseline": float},
    "lines": {
        "promo_id": object,
        **_SERIES,
        "start": int,
        "end": int,
        "counts": bool,
        "excluded": bool,
        "load_start": float,
        "load_end": float,
        "scenario": object,
        **_types(DRIVERS + TERMS),
    },
    "edits": {"promo_id": object, "sku": object, "offset": int, "units": float},
    "preloads": {**_SERIES, "week": int, "units": float, "promo_id": object},
    "overrides": {**_SERIES, "week": int, "units": float, "promotions": object, "stand_in": object},
    "exclusions": {**_SERIES, "first_week": int, "last_week": int},
    "listings": {**_SERIES, **_PERIOD, "replaces": object, "weekly_units": float},
    "adjustments": {**_SERIES, **_PERIOD, "percent": float, "units": float, "reason": object},
    "prices": _types(PRICES.columns) | _PERIOD,
    "components": {"sku": object, "component": object, "quantity": float},
    "coverage": {"retailer": object, "kind": object, "week": int, "skus": int},
    "events": {"name": object, "week": int},
    "pairs": {"retailer": object, "source": object, "victim": object, "applies": bool},
    "panel_shares": {
        "category": object,
        **dict.fromkeys(("borrowed", "borrowed_error", "taken", "taken_error"), float),
    },
    "loading": {"retailer": object, "loading_group": object, "offset": int, "share": float},
}


def complete(name: str, frame: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return the frame with every column that `FRAMES` lists for it, each of its type."""
    if frame is None:
        return _empty(name).copy(deep=False)
    blanks, given = {float: float("nan"), object: None, bool: False, int: 0}, dict(frame.items())
    columns = {}
    for column, kind in FRAMES[name].items():
        if (own := given.pop(column, None)) is None:
            own = pd.Series(blanks[kind], frame.index, kind)
        columns[column] = own if own.dtype == kind else own.astype(kind)
    return pd.DataFrame(columns | given, copy=False)


@cache
def _empty(name: str) -> pd.DataFrame:
    return complete(name, pd.DataFrame())


@dataclass(frozen=True)
class Settings:
    smoothing: float = 0.25
    """The alpha of the thesis's baseline, and of the fast mean in Best's."""
    country: str = ""
    """The ISO code of the country or region, such as DE or DE-BY, whose holidays are drivers."""
    currency: str = ""
    """What all prices and costs in the file are in, such as EUR."""
    shipment_unit: str = ""
    """Whether shipments are held in `units` or `cases`. If empty, each retailer's data decides."""
    company: str = ""
    """The maker's name, for papers that go to a retailer."""
    complete_weeks: int = 8
    """All promotions of so many coming weeks are entered. Later weeks get an allowance for more."""


@dataclass(frozen=True)
class PlanningData:
    """A whole promo file, or the part of it that a few series need.

    Weeks and days are the integers of `weeks`. A blank is NaN or None, a flag is 1.0 or 0.0,
    and a price off is in percentage points.
    """

    products: pd.DataFrame = field(default_factory=partial(complete, "products"))
    series: pd.DataFrame = field(default_factory=partial(complete, "series"))
    """The retailers and SKUs to forecast. `sales` and `shipments` hold all their history."""
    sales: pd.DataFrame = field(default_factory=partial(complete, "sales"))
    shipments: pd.DataFrame = field(default_factory=partial(complete, "shipments"))
    lines: pd.DataFrame = field(default_factory=partial(complete, "lines"))
    """All lines at the retailers of `series`, since rivals matter; never Deleted ones.

    `start` and `end` are days. A line that does not count (a draft) gets a forecast, but is left
    out of history, totals and other promotions' forecasts. An `excluded` one is not learnt from.
    `load_start` and `load_end` are the agreed first and last day of loading, or both NaN.
    `scenario` is that of a draft, in lower case. No forecast rests on it.
    """
    edits: pd.DataFrame = field(default_factory=partial(complete, "edits"))
    """DP figures: the baseline plus this promotion's effect, `offset` weeks from week n."""
    preloads: pd.DataFrame = field(default_factory=partial(complete, "preloads"))
    events: pd.DataFrame = field(default_factory=partial(complete, "events"))
    pairs: pd.DataFrame = field(default_factory=partial(complete, "pairs"))
    """Cannibalization that the user declared (`applies`) or switched off."""
    loading: pd.DataFrame = field(default_factory=partial(complete, "loading"))
    """Loading profiles that the user typed; the shares of each sum to 1."""
    settings: Settings = field(default_factory=Settings)
    history_end: int | None = None
    """The last week with an actual volume anywhere in the file."""
    exclusions: pd.DataFrame = field(default_factory=partial(complete, "exclusions"))
    """Weeks that nothing learns from. The retailer or the SKU may be `EVERY`."""
    coverage: pd.DataFrame = field(default_factory=partial(complete, "coverage"))
    """How many SKUs have rows, by retailer, one of the `HISTORY_KINDS` and week.

    It lets a few series be read as they are among all. Left empty, the given rows are counted.
    """
    overrides: pd.DataFrame = field(default_factory=partial(complete, "overrides"))
    """Typed DP totals. `promotions` maps the id of each promotion that one holds to its part.

    `stand_in` is an `overrides.StandIn`, or None.
    """
    listings: pd.DataFrame = field(default_factory=partial(complete, "listings"))
    """A retailer, which may be `EVERY`, has one row at most for a SKU. The dates are days."""
    adjustments: pd.DataFrame = field(default_factory=partial(complete, "adjustments"))
    """Changes to the baseline, in `percent` or in consumer `units` a week. The dates are days."""
    in_cases: frozenset[str] | None = None
    """The retailers whose shipments the file holds in cases. If None, the given rows decide."""
    prices: pd.DataFrame = field(default_factory=partial(complete, "prices"))
    """What `prices.Prices` reads. No forecast rests on them. The dates are days."""
    panel_shares: pd.DataFrame = field(default_factory=partial(complete, "panel_shares"))
    """For training: the shares of a promotion's extra volume that a household panel finds to be
    `borrowed` from later weeks and `taken` from own SKUs, with standard errors. NaN if unseen."""
    components: pd.DataFrame = field(default_factory=partial(complete, "components"))
    """What displays and mixed packs hold, as `packs.Packs` reads it."""
