"""What each promotion offers, and what that does to sales."""

import numpy as np
import pandas as pd
from dateutil.easter import easter
from numpy.typing import NDArray

from promotool.domain.weeks import monday, week_of

from .market import Market

CUSTOM_DRIVER = "app_coupon"

# What each term adds to the log of a lift factor, of the size that Kock 2012 found (Table 16).
EFFECTS = {
    "model_group=Cola": -0.05,
    "model_group=Fruit soda": 0.15,
    "model_group=Other": 0.05,
    "model_group=In-out": -0.50,
    "price_off": 0.02,
    "leaflet=front": 0.45,
    "leaflet=mid": 0.25,
    "leaflet=back": 0.15,
    "gondola_end": 0.35,
    "instore": 0.10,
    "tv": 0.15,
    "premium": 0.16,
    "brand_promo": -0.20,
    "theme=Stock-up weeks": 0.40,
    "theme=Summer of sport": 0.25,
    "holiday=Easter": 0.30,
    "holiday=Pentecost": 0.15,
    "holiday=Christmas": 0.25,
    CUSTOM_DRIVER: 0.12,
}

FLAG_SHARES = {
    "gondola_end": 0.45,
    "instore": 0.25,
    "tv": 0.12,
    "premium": 0.10,
    "brand_promo": 0.15,
    CUSTOM_DRIVER: 0.20,
}
LEAFLET_SHARES = {"no": 0.25, "back": 0.15, "mid": 0.45, "front": 0.15}
DEALS = pd.DataFrame(
    [
        ("10% off", "Price cut", 10.0, 0.08),
        ("15% off", "Price cut", 15.0, 0.12),
        ("20% off", "Price cut", 20.0, 0.16),
        ("25% off", "Price cut", 25.0, 0.12),
        ("30% off", "Price cut", 30.0, 0.10),
        ("40% off", "Price cut", 40.0, 0.06),
        ("second at half price", "Second half price", 25.0, 0.16),
        ("3 for 2", "Multi-buy", 33.0, 0.13),
        ("1 + 1 free", "Multi-buy", 50.0, 0.07),
    ],
    columns=["wording", "mechanism", "price_off", "share"],
)
THEME_WEEKS = {
    **dict.fromkeys((2, 3, 4, 36, 37, 38), "Stock-up weeks"),
    **dict.fromkeys((24, 25, 26, 27), "Summer of sport"),
}
"""The theme that a promotion may have, by the ISO week in which it starts."""
THEME_SHARE = 0.6
"""The fraction of the promotions in a theme's weeks that have the theme."""


def with_drivers(lines: pd.DataFrame, market: Market, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the drivers, independently for each promotion so that their effects can be learnt."""
    promotion = lines["promotion"].to_numpy()
    count = lines["promotion"].nunique()
    deals = DEALS.iloc[rng.choice(len(DEALS), count, p=DEALS["share"])[promotion]]
    deals = deals.set_axis(lines.index)
    leaflets = rng.choice(list(LEAFLET_SHARES), count, p=list(LEAFLET_SHARES.values()))
    flags = {flag: rng.random(count) < share for flag, share in FLAG_SHARES.items()}
    themes = lines["start"].dt.isocalendar()["week"].map(THEME_WEEKS).astype("str")
    brands = market.products["brand"].array.take(lines["product"])
    regular_price = market.shelf_prices[lines["at"], lines["product"]]
    return lines.assign(
        description=brands + " " + lines["offer"].astype("str") + ": " + deals["wording"],
        mechanism=deals["mechanism"],
        price_off=deals["price_off"],
        regular_price=regular_price,
        promo_price=(regular_price * (1 - deals["price_off"] / 100)).round(2),
        leaflet=leaflets[promotion],
        theme=themes.where((rng.random(count) < THEME_SHARE)[promotion]),
        **{flag: drawn[promotion].astype(float) for flag, drawn in flags.items()},
    )


def coefficients(market: Market) -> dict[str, float]:
    retailers = market.retailers
    return EFFECTS | dict(zip("retailer=" + retailers["name"], retailers["lift"], strict=True))


def lift_factors(promo_weeks: pd.DataFrame, market: Market) -> NDArray[np.float64]:
    """Return the lift factor of each promotion week, before cannibalization."""
    promo_weeks = promo_weeks.assign(
        model_group=market.products["model_group"].to_numpy()[promo_weeks["product"]],
        holiday=_holidays(market)[promo_weeks["week"]],
    )
    log_lift = np.zeros(len(promo_weeks))
    for term, coefficient in coefficients(market).items():
        driver, _, level = term.partition("=")
        log_lift += (
            coefficient
            * (promo_weeks[driver] == level if level else promo_weeks[driver]).to_numpy()
        )
    return np.exp(log_lift)


def _holidays(market: Market) -> NDArray[np.str_]:
    """Return the holiday in each week of the market, or an empty text."""
    names = {}
    for first_day in {monday(week).replace(month=1, day=1) for week in market.weeks}:
        easter_week = week_of(easter(first_day.year))
        names[easter_week] = "Easter"
        names[easter_week + 7] = "Pentecost"
        names[week_of(first_day.replace(month=12, day=25))] = "Christmas"
    return np.array([names.get(week, "") for week in market.weeks])
