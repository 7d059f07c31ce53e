"""What the company sells, and to whom. Every name is invented."""

from typing import NamedTuple


class Pack(NamedTuple):
    content: str
    pack_type: str
    case_pack: int
    loading_group: str
    list_price: float


class Brand(NamedTuple):
    name: str
    category: str
    model_group: str
    price_index: float
    summer_peak: float
    """How far the logarithm of demand rises in July, and falls in January."""


class Article(NamedTuple):
    brand: Brand
    flavour: str
    pack: Pack
    weekly_units: int
    """The weekly sales at a retailer of size 1. An in-out article has none."""
    reference: str | None = None


class Retailer(NamedTuple):
    name: str
    size: float
    markup: float
    """The shelf price divided by the list price."""
    start_day: int
    """The weekday on which its promotions start; Monday is 0."""
    lift: float
    """What the retailer adds to the logarithm of a lift factor."""
    orders_early: bool


BOTTLE = Pack("1.5 l", "Bottle", 1, "Bottles", 1.40)
FOUR_BOTTLES = Pack("4 x 1.5 l", "Bottle", 4, "Bottles", 5.20)
SIX_BOTTLES = Pack("6 x 1.5 l", "Bottle", 6, "In-out", 7.40)
SMALL_BOTTLES = Pack("6 x 500 ml", "Bottle", 6, "Small packs", 3.90)
FOUR_CANS = Pack("4 x 250 ml", "Can", 4, "Small packs", 2.10)
SIX_CANS = Pack("6 x 330 ml", "Can", 6, "Small packs", 3.20)
NINE_CANS = Pack("9 x 330 ml", "Can", 9, "In-out", 4.40)

FIZZORA = Brand("Fizzora", "Cola", "Cola", 1.0, 0.08)
LIMOVELA = Brand("Limovela", "Fruit soda", "Fruit soda", 0.9, 0.14)
BRONVELD = Brand("Bronveld", "Water", "Other", 0.5, 0.22)
THEAVO = Brand("Theavo", "Iced tea", "Other", 1.1, 0.25)
VOLTIQA = Brand("Voltiqa", "Energy", "Other", 1.6, 0.03)

# The first six hold an in-out article, a launch and cannibalization, so a small company has all.
ARTICLES = {
    "101": Article(FIZZORA, "Original", BOTTLE, 21_000),
    "102": Article(FIZZORA, "Zero", BOTTLE, 16_000),
    "103": Article(FIZZORA, "Cherry", BOTTLE, 3_500),
    "111": Article(FIZZORA, "Original", FOUR_BOTTLES, 6_000),
    "112": Article(FIZZORA, "Zero", FOUR_BOTTLES, 4_800),
    "119": Article(FIZZORA, "Original", SIX_BOTTLES, 0, reference="111"),
    "121": Article(FIZZORA, "Original", SIX_CANS, 7_500),
    "122": Article(FIZZORA, "Zero", SIX_CANS, 6_500),
    "129": Article(FIZZORA, "Original", NINE_CANS, 0, reference="121"),
    "201": Article(LIMOVELA, "Orange", BOTTLE, 9_000),
    "202": Article(LIMOVELA, "Lemon", BOTTLE, 5_500),
    "203": Article(LIMOVELA, "Cassis", BOTTLE, 3_800),
    "221": Article(LIMOVELA, "Orange", SIX_CANS, 3_200),
    "222": Article(LIMOVELA, "Lemon", SIX_CANS, 1_900),
    "229": Article(LIMOVELA, "Orange", NINE_CANS, 0, reference="221"),
    "301": Article(BRONVELD, "Still", BOTTLE, 8_000),
    "302": Article(BRONVELD, "Sparkling", BOTTLE, 6_000),
    "331": Article(BRONVELD, "Still", SMALL_BOTTLES, 3_400),
    "332": Article(BRONVELD, "Sparkling", SMALL_BOTTLES, 1_700),
    "401": Article(THEAVO, "Peach", BOTTLE, 4_600),
    "402": Article(THEAVO, "Green", BOTTLE, 3_900),
    "403": Article(THEAVO, "Lemon", BOTTLE, 2_100),
    "541": Article(VOLTIQA, "Original", FOUR_CANS, 1_800),
    "542": Article(VOLTIQA, "Sugar Free", FOUR_CANS, 900),
}
LAUNCH = "103"

OFFERS = {
    "1.5 l": (("101", "102", "103"), ("201", "202", "203"), ("401", "402", "403")),
    "4-packs": (("111", "112"),),
    "multipacks": (("112", "119"),),
    "bottles": (("101", "102", "103", "111", "112", "119"), ("301", "302", "331", "332")),
    "cans": (("121", "122", "129"), ("221", "222"), ("541", "542")),
    "bonus cans": (("122", "129"), ("222", "229")),
    "range": (("201", "202", "203", "221", "222", "229"),),
}
"""The articles of one brand that are promoted together, under the name that the offer goes by."""

PAIRS = (
    ("111", "101", 0.60, 0.80),
    ("112", "102", 0.70, 0.85),
    ("119", "111", 0.65, 0.80),
    ("129", "121", 0.50, 0.75),
)
"""The cannibalization pairs.

Each has a source, a victim, and the factor on the victim when it is not promoted and when it is.
"""

RETAILERS = (
    Retailer("Marktwold", 1.00, 1.42, 0, 0.00, orders_early=False),
    Retailer("Korfhuys", 0.55, 1.36, 2, 0.13, orders_early=True),
    Retailer("Dagwaard", 0.70, 1.33, 0, -0.11, orders_early=False),
    Retailer("Prijsvos", 0.30, 1.28, 0, 0.26, orders_early=True),
    Retailer("Buurtmand", 0.12, 1.50, 0, -0.15, orders_early=True),
    Retailer("Lindehal", 0.25, 1.40, 0, 0.18, orders_early=False),
    Retailer("Zuidkorf", 0.20, 1.38, 0, 0.05, orders_early=True),
    Retailer("Molenmand", 0.18, 1.35, 0, 0.39, orders_early=False),
    Retailer("Kadekoop", 0.15, 1.44, 0, -0.20, orders_early=True),
    Retailer("Veldwaar", 0.10, 1.37, 0, 0.10, orders_early=False),
    Retailer("Duinkar", 0.08, 1.48, 0, -0.05, orders_early=True),
)
