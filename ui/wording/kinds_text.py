"""What each kind of data is for, in a planner's words."""

from promotool.domain.schema import (
    ADJUSTMENTS,
    COMPONENTS,
    EXCLUSIONS,
    LISTINGS,
    PRELOADS,
    PRICES,
    PRODUCTS,
    TARGETS,
)
from promotool.workspace.master_data import EVENTS, RETAILERS

PURPOSES = {
    "products": "Descriptions, brands, groups, prices and costs",
    "retailers": "Their ERP codes and warehouses",
    "sales": "What shoppers bought: the baselines and the lift",
    "shipments": "What retailers ordered: the loading profiles and the ERP's baseline",
    "promotions": "Past ones to learn from, and coming ones to forecast",
    "preloads": "Orders that retailers have announced",
    "listings": "Launches, delistings and successor codes",
    "adjustments": "Changes to the baseline that you know of",
    "exclusions": "Weeks that nothing learns from",
    "budgets": "Money for promotions",
    "targets": "Volume or net revenue that the demand plan is held against",
    "prices": "Prices, costs and everyday terms by date and retailer",
    "components": "What displays and mixed packs hold",
    "events": "Weeks that matter to your sales, such as a football final",
    "choices": "Shoppers: what each household could choose from, and chose",
    "trips": "Shoppers: when households shopped, to see volume brought forward",
    "purchases": "Shoppers: what households bought, rivals' SKUs included",
    "shelf": "Shoppers: the prices, features and displays that they met",
    "households": "Shoppers: who the households are",
}
"""A few words on every kind, by its name."""
ADVICE = {
    PRODUCTS: "Give an in-out or new article a reference SKU, whose baseline it borrows. "
    "Model groups and loading groups are learnt at the next training.",
    COMPONENTS: "What a display or mixed pack holds, a row for each article. It is then forecast, "
    "priced and exported by its contents, and takes from the loose articles.",
    RETAILERS: "The ERP code is the customer number that an export can write in place of the name. "
    "Warehouses shows how an export divides a retailer's forecast.",
    EVENTS: "Weeks that matter to your sales, such as a football final. Use the same name for "
    "past and coming ones: the next training learns what a name is worth.",
    PRELOADS: "An order that a retailer has announced for a promotion. Its week takes the figure "
    "and the later weeks absorb the difference, so the promotion's total stands.",
    LISTINGS: "A launch, a delisting or a successor code. There is no demand outside the dates. A "
    "launch goes by your estimate or its reference SKU until it has sales of its own.",
    ADJUSTMENTS: "A change to the baseline, and so to the promotions on it: more shops, a price "
    "rise. Leave it in once the actuals show it. It never counts twice.",
    PRICES: "From that day on, so that a price rise leaves earlier results alone. A blank figure "
    "stays as it was. Shelf price and VAT give the retailer's margin.",
    TARGETS: "Units to ship, or an amount of net revenue, evenly over the days. The demand plan "
    "shows the gap to them, and you can also type them there.",
    EXCLUSIONS: "Weeks that nothing learns from, such as a stock-out or a strike. Every week "
    "that the dates touch counts, and the actuals stay.",
}
"""What stands above the list of each kind that can be typed."""
