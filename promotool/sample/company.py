"""A simulated company's files, and the truth behind them."""

from dataclasses import dataclass

import pandas as pd

from promotool.domain.planning import CUSTOM, SERIES, PlanningData, Settings, complete
from promotool.domain.weeks import day_numbers

from .drivers import CUSTOM_DRIVER


@dataclass(frozen=True)
class Truth:
    """What was planted, for a test to find again."""

    coefficients: dict[str, float]
    """The terms of the logarithm of a lift factor.

    `price_off` is per point, a flag goes by its name, and a level is written as `leaflet=front`.
    The `model_group=` terms are the constants. Mechanism has no effect beyond its price off, and a
    holiday counts in the promotion week that starts in its ISO week.
    """
    profiles: pd.DataFrame
    """The loading profiles: retailer, loading_group, offset and share.

    Each week of a longer promotion is loaded alike.
    """
    pairs: pd.DataFrame
    """The cannibalization pairs: source, victim, alone and together.

    The last two are the factor on the victim at any retailer that promotes the source: `alone` when
    the victim is not promoted, and `together` when it is.
    """
    dip: float
    """The share of the baseline that consumer sales, but not shipments, lose after a promotion."""
    lines: pd.DataFrame
    """Each line's promo_id, sku, lift_factor, baseline and volume, before cannibalization.

    They cover the shop-floor days. The baseline of an in-out article is that of its reference SKU.
    """
    volumes: pd.DataFrame
    """The weekly volumes without noise: retailer, sku, week, baseline, consumer and shipment.

    They cover the history and the weeks of the open promotions, of which the Final ones count.
    Pre-loading is left out.
    """


@dataclass(frozen=True)
class Company:
    """A frame for each kind of import, with the columns of `domain.schema`.

    Weeks are the integers of `domain.weeks`, `start` and `end` are dates, and flags are 1.0 or
    0.0. Each line carries its own part of a promotion's `fixed_cost`.
    """

    products: pd.DataFrame
    sales: pd.DataFrame
    shipments: pd.DataFrame
    promotions: pd.DataFrame
    preloads: pd.DataFrame
    country: str
    truth: Truth

    def planning_data(self) -> PlanningData:
        """Return what the engine would be given by a promo file with all of this imported."""
        lines = self.promotions[self.promotions["status"] != "Deleted"].reset_index(drop=True)
        lines = lines.assign(
            start=day_numbers(lines["start"]),
            end=day_numbers(lines["end"]),
            counts=lines["status"] == "Final",
        )
        lines = lines.drop(columns=["status", "description"])
        lines = lines.rename(columns={CUSTOM_DRIVER: CUSTOM + CUSTOM_DRIVER})
        series = pd.concat([self.sales[SERIES], lines[SERIES]]).drop_duplicates()
        return PlanningData(
            products=_complete("products", self.products),
            series=_complete("series", series.sort_values(SERIES, ignore_index=True)),
            sales=complete("sales", self.sales),
            shipments=complete("shipments", self.shipments),
            lines=_complete("lines", lines),
            preloads=complete("preloads", self.preloads),
            settings=Settings(country=self.country),
            history_end=int(self.sales["week"].max()),
        )


def _complete(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Complete a frame for the engine, with None for a blank text as a promo file has it."""
    texts = frame.select_dtypes("str").astype(object)
    return complete(name, frame.assign(**texts.where(texts.notna(), None)))
