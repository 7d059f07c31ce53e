"""The kinds of import file, their columns, and the values that each column allows."""

from dataclasses import dataclass
from enum import Enum, auto
from math import inf

from .errors import InputError

STATUSES = ("Draft", "Final", "Deleted")
LEAFLETS = ("no", "yes", "back", "mid", "front")
SOLD, SHIPPED = REBATE_BASES = ("sold", "shipped")
"""A rebate is paid on what shoppers buy, or on all that is shipped between the loading dates."""


class Type(Enum):
    CODE = auto()
    TEXT = auto()
    NUMBER = auto()
    PERCENT = auto()
    FLAG = auto()
    CHOICE = auto()
    DATE = auto()
    WEEK = auto()


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    type: Type
    required: bool = False
    choices: tuple[str, ...] = ()
    low: float = -inf
    high: float = inf

    def check(self, value: object, where: str) -> None:
        """Raise `InputError` if a typed value is not one that this column allows."""
        if value is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{where}: {self.label} must be one of {', '.join(self.choices)}.")
        if isinstance(value, float | int) and not self.low <= value <= self.high:
            limit = f"more than {self.high:,.0f}" if value > self.high else f"below {self.low:,.0f}"
            raise InputError(f"{where}: {self.label} cannot be {limit}.")


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    keeps_further_columns: bool = False
    stored_as: str = ""

    def __hash__(self) -> int:
        return hash(self.name)  # Hashing every column would slow the caches that it is a key of.

    @property
    def table(self) -> str:
        """The name of the kind's table in the promo file."""
        return self.stored_as or self.name

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)


LARGEST_VOLUME = 1e12
"""A larger volume or sum of money than this is refused as a mistake."""

RETAILER = Column("retailer", "Retailer", Type.CODE, required=True)
SKU = Column("sku", "SKU", Type.CODE, required=True)
WEEK = Column("week", "Week", Type.WEEK, required=True)
PROMO_ID = Column("promo_id", "Promotion", Type.CODE)
SHIP_TO = Column("ship_to", "Ship-to warehouse", Type.CODE)
EAN = Column("ean", "Outside codes", Type.CODE)
"""A product's barcodes, and any other codes that retailers report it by, as one list."""


def _volume(name: str, label: str, *, required: bool = False, low: float = 0) -> Column:
    return Column(name, label, Type.NUMBER, required, low=low, high=LARGEST_VOLUME)


def _money(name: str, label: str) -> Column:
    return Column(name, label, Type.NUMBER, low=0, high=LARGEST_VOLUME)


def _percentage(name: str, label: str) -> Column:
    return Column(name, label, Type.PERCENT, low=0, high=100)


DRIVERS = (
    _percentage("price_off", "Price off %"),
    Column("leaflet", "Leaflet", Type.CHOICE, choices=LEAFLETS),
    Column("gondola_end", "Gondola end", Type.FLAG),
    Column("instore", "In-store", Type.FLAG),
    Column("tv", "TV", Type.FLAG),
    Column("premium", "Premium", Type.FLAG),
    Column("brand_promo", "Brand promotion", Type.FLAG),
    Column("mechanism", "Mechanism", Type.TEXT),
    Column("theme", "Theme", Type.TEXT),
    _money("regular_price", "Regular price"),
    _money("promo_price", "Promotion price"),
)
TERMS = (
    _volume("account_volume", "Account manager's volume"),
    _money("rebate", "Rebate per unit"),
    _money("fixed_cost", "Fixed cost"),
    _money("rebate_per_case", "Rebate per case"),
    _percentage("rebate_percent", "Rebate in percent"),
    Column("rebate_on", "Rebate on", Type.CHOICE, choices=REBATE_BASES),
    _money("lump_sum", "Lump sum"),
    _money("invoiced", "Invoiced"),
)
"""The lump sum is the whole promotion's, and each of its lines repeats it. No term is a driver."""
REBATES = ("rebate", "rebate_per_case", "rebate_percent")
"""The ways to state a rebate. A line that has several is paid them all."""
LOADING_DATES = (
    Column("load_start", "Loading from", Type.DATE),
    Column("load_end", "Loading to", Type.DATE),
)
OWNER, SCENARIO = TAGS = (
    Column("owner", "Owner", Type.TEXT),
    Column("scenario", "Scenario", Type.TEXT),
)
"""These say whose a promotion is, and to which set of Drafts it belongs. Neither is a driver."""

PRODUCTS = Kind(
    "products",
    "Products",
    (
        SKU,
        Column("description", "Description", Type.TEXT),
        Column("brand", "Brand", Type.TEXT),
        Column("sub_brand", "Sub-brand", Type.TEXT),
        Column("category", "Category", Type.TEXT),
        Column("pack_type", "Pack type", Type.TEXT),
        Column("case_pack", "Case pack", Type.NUMBER, low=0),
        Column("content", "Content", Type.TEXT),
        Column("model_group", "Model group", Type.TEXT),
        Column("loading_group", "Loading group", Type.TEXT),
        Column("reference_sku", "Reference SKU", Type.CODE),
        _money("list_price", "List price"),
        _money("unit_cost", "Unit cost"),
        EAN,
    ),
    key=("sku",),
    keeps_further_columns=True,
)
SALES = Kind(
    "sales",
    "Consumer sales",
    (
        RETAILER,
        SKU,
        WEEK,
        _volume("units", "Units", required=True, low=-LARGEST_VOLUME),
        _money("price", "Price"),
    ),
    key=("retailer", "sku", "week"),
)
SHIPMENTS = Kind(
    "shipments",
    "Shipments",
    (
        RETAILER,
        SKU,
        WEEK,
        _volume("units", "Units", low=-LARGEST_VOLUME),
        _volume("baseline", "ERP baseline"),
        SHIP_TO,
    ),
    key=("retailer", "sku", "week"),
)
PROMOTIONS = Kind(
    "promotions",
    "Promotions",
    (
        PROMO_ID,
        RETAILER,
        SKU,
        Column("start", "Start", Type.DATE, required=True),
        Column("end", "End", Type.DATE),
        Column("status", "Status", Type.CHOICE, choices=STATUSES),
        Column("description", "Description", Type.TEXT),
        *DRIVERS,
        *TERMS,
        *LOADING_DATES,
        *TAGS,
    ),
    key=("promo_id", "sku"),
    keeps_further_columns=True,
)
PRELOADS = Kind(
    "preloads",
    "Pre-loading orders",
    (RETAILER, SKU, WEEK, _volume("units", "Units", required=True), PROMO_ID),
    key=("retailer", "sku", "week"),
)

EXCLUSIONS = Kind(
    "exclusions",
    "Excluded weeks",
    (
        Column("retailer", "Retailer", Type.CODE),
        Column("sku", "SKU", Type.CODE),
        Column("start", "Start", Type.DATE, required=True),
        Column("end", "End", Type.DATE),
        Column("reason", "Reason", Type.TEXT),
    ),
    key=("retailer", "sku", "start"),
)

LISTINGS = Kind(
    "listings",
    "Listings",
    (
        Column("retailer", "Retailer", Type.CODE),
        SKU,
        Column("start", "Start", Type.DATE),
        Column("end", "End", Type.DATE),
        Column("replaces", "Replaces", Type.CODE),
        _volume("weekly_units", "Weekly units"),
    ),
    key=("retailer", "sku"),
    stored_as="listing_periods",
)
ADJUSTMENTS = Kind(
    "adjustments",
    "Adjustments",
    (
        Column("retailer", "Retailer", Type.CODE),
        SKU,
        Column("start", "Start", Type.DATE, required=True),
        Column("end", "End", Type.DATE),
        Column("percent", "Percent", Type.PERCENT, low=-100, high=10_000),
        _volume("units", "Units a week", low=-LARGEST_VOLUME),
        Column("reason", "Reason", Type.TEXT),
    ),
    key=("retailer", "sku", "start"),
)

BUDGETS = Kind(
    "budgets",
    "Budgets",
    (
        Column("retailer", "Retailer", Type.CODE),
        Column("brand", "Brand", Type.TEXT),
        Column("start", "Start", Type.DATE, required=True),
        Column("end", "End", Type.DATE, required=True),
        Column("amount", "Amount", Type.NUMBER, required=True, low=0, high=LARGEST_VOLUME),
    ),
    key=("retailer", "brand", "start", "end"),
)

TARGETS = Kind(
    "targets",
    "Targets",
    (
        Column("retailer", "Retailer", Type.CODE),
        Column("brand", "Brand", Type.TEXT),
        Column("category", "Category", Type.TEXT),
        Column("start", "Start", Type.DATE, required=True),
        Column("end", "End", Type.DATE, required=True),
        _volume("units", "Units"),
        _money("amount", "Amount"),
    ),
    key=("retailer", "brand", "category", "start", "end"),
)

PRICES = Kind(
    "prices",
    "Prices",
    (
        Column("retailer", "Retailer", Type.CODE),
        SKU,
        Column("start", "Start", Type.DATE, required=True),
        _money("list_price", "List price"),
        _money("unit_cost", "Unit cost"),
        _percentage("discount", "Everyday terms %"),
        _money("shelf_price", "Shelf price"),
        _percentage("vat", "VAT %"),
        Column("end", "End", Type.DATE),
    ),
    key=("retailer", "sku", "start"),
)

DP = Kind(
    "dp",
    "DP totals",
    (
        RETAILER,
        SKU,
        WEEK,
        _volume("units", "Units", required=True),
        Column("reason", "Reason", Type.TEXT),
    ),
    key=("retailer", "sku", "week"),
    stored_as="overrides",
)

COMPONENTS = Kind(
    "components",
    "Components",
    (
        SKU,
        Column("component", "Component", Type.CODE, required=True),
        _volume("quantity", "Quantity", required=True),
    ),
    key=("sku", "component"),
)

HOUSEHOLD = Column("household", "Household", Type.CODE, required=True)
_DATE = Column("date", "Date", Type.DATE, required=True)
_PRICE = Column("price", "Price", Type.NUMBER, required=True, low=0, high=LARGEST_VOLUME)
_SUPPORT = (
    Column("feature", "Feature", Type.NUMBER, low=0, high=1),
    Column("display", "Display", Type.NUMBER, low=0, high=1),
)

CHOICES = Kind(
    "choices",
    "Household choices",
    (
        HOUSEHOLD,
        Column("occasion", "Occasion", Type.CODE, required=True),
        SKU,
        Column("chosen", "Chosen", Type.FLAG, required=True),
        _PRICE,
        *_SUPPORT,
    ),
    key=("household", "occasion", "sku"),
)
TRIPS = Kind("trips", "Shopping trips", (HOUSEHOLD, _DATE), key=("household", "date"))
PURCHASES = Kind(
    "purchases",
    "Household purchases",
    (
        HOUSEHOLD,
        _DATE,
        SKU,
        _volume("quantity", "Quantity", low=-LARGEST_VOLUME),
        _money("price", "Price"),
    ),
    key=("household", "date", "sku"),
)
SHELF = Kind(
    "shelf",
    "Shelf prices",
    (
        SKU,
        Column("week", "Week", Type.WEEK),
        Column("date", "Date", Type.DATE),
        _PRICE,
        _money("regular_price", "Regular price"),
        *_SUPPORT,
        Column("available", "Available", Type.FLAG),
    ),
    key=("sku", "week", "date"),
)
HOUSEHOLDS = Kind(
    "households", "Households", (HOUSEHOLD,), key=("household",), keeps_further_columns=True
)

PLANNING_KINDS = (PRODUCTS, SALES, SHIPMENTS, PROMOTIONS, PRELOADS)
PERIOD_KINDS = (LISTINGS, ADJUSTMENTS, EXCLUSIONS, BUDGETS, TARGETS, PRICES)
"""These kinds hold from a `start` to an `end`. A blank retailer, SKU or brand means all."""
PANEL_KINDS = (CHOICES, TRIPS, PURCHASES, SHELF, HOUSEHOLDS)
KINDS = {
    kind.name: kind
    for kind in PLANNING_KINDS
    + PERIOD_KINDS
    + (
        COMPONENTS,
        DP,
    )
    + PANEL_KINDS
}

OTHER_SKUS = ("reference_sku", "replaces", "component")
"""The columns in which a row about one SKU names another."""
PERCENT_OR_UNITS = "An adjustment needs either a percentage or units a week, and not both."
UNITS_OR_AMOUNT = "A target needs units, or an amount of net revenue."
HOLDS_NOTHING = "The quantity of a component must be more than 0."
REPLACES_ITSELF = "A SKU cannot replace itself."

UNCATEGORISED = "No category"

LONGEST_PROMOTION_DAYS = 371
"""A promotion lasts 53 weeks at most, so that a mistyped year is refused."""
