"""A simulated household panel for the sample company, with invented rivals.

Households shop as in Guadagni and Little's nested logit, at the company's first retailer.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.offers.drivers import is_in_leaflet
from promotool.domain.weeks import YEAR, day_numbers, first_days, week_of, weeks_of_days

from .company import Company
from .market import Grid

HOUSEHOLDS = 400
"""The number of households in the panel."""
TRIP_CHANCE = 0.85
"""The chance that a household makes its one trip of a week."""
PACKS_A_WEEK = 0.3
"""The packs of mean size that a household uses up in a week, in each category."""
MEMORY_WEEKS = 8
"""A shelf is compared with those of this many earlier weeks, as in the `nested` model."""
CARRY_OVER = 0.8
"""The fraction of a household's loyalty that outlasts a purchase."""
MOST_PACKS = 4
"""The most packs that a household buys in a category on one trip."""
BUY_NOW = -1.6
"""The constant in the log odds of buying a pack."""
COEFFICIENTS = {
    "price": -3.0,
    "price_cut": 4.0,
    "feature": 0.6,
    "display": 0.8,
    "brand_loyalty": 3.0,
    "size_loyalty": 2.0,
    "first_opportunity": 0.8,
    "inventory": -0.15,
    "attractiveness": 0.4,
}
RIVALS = {"Brisko": 0.95, "Huismerk": 0.7}
"""Each rival's price as a fraction of ours."""
RIVAL_PROMOTIONS = 0.15
"""The fraction of the weeks in which a rival's SKU is promoted."""
LITRES = {"1.5 l": 1.5, "500 ml": 0.5, "330 ml": 0.33, "250 ml": 0.25}


@dataclass(frozen=True)
class SimulatedPanel:
    """A frame for each panel import kind. Dates and weeks are the integers of `domain.weeks`."""

    products: pd.DataFrame
    """The rivals' products. Ours are in the company."""
    households: pd.DataFrame
    trips: pd.DataFrame
    purchases: pd.DataFrame
    shelf: pd.DataFrame
    truth: dict[str, float]
    """The planted coefficients, under the names that the `nested` model gives them."""


def simulate_panel(company: Company, today: date, seed: int = 0) -> SimulatedPanel:
    """Simulate the panel over the year before today's week."""
    rng = np.random.default_rng(seed)
    weeks = np.arange(week_of(today) - YEAR, week_of(today))
    ours = _our_shelf(company, weeks)
    products = company.products[company.products["sku"].isin(ours["sku"])]
    rivals, rival_shelf = _rivals(products, ours, weeks, rng)
    shelf = pd.concat([ours, rival_shelf], ignore_index=True)
    shelf["regular_price"] *= _price_rounds(shelf, weeks, rng)
    shelf["price"] = shelf["regular_price"] * (1 - shelf.pop("price_off") / 100)
    shelf = shelf.round(2)
    codes = np.array([f"H{number:04d}" for number in range(1, HOUSEHOLDS + 1)], dtype=object)
    shops = rng.random((len(weeks), HOUSEHOLDS)) < TRIP_CHANCE
    days = first_days(weeks)[:, np.newaxis] + rng.integers(0, 6, HOUSEHOLDS)
    purchases = []
    for _, skus in pd.concat([products, rivals]).groupby("category"):
        grids = _grids(shelf, skus, weeks)
        packs = _shop(skus, grids, shops, rng)
        week, household, sku = np.nonzero(packs)
        bought = {
            "household": codes[household],
            "date": days[week, household],
            "sku": skus["sku"].to_numpy()[sku],
            "quantity": packs[week, household, sku],
            "price": grids["price"][week, sku],
        }
        purchases.append(pd.DataFrame(bought))
    return SimulatedPanel(
        products=rivals,
        households=pd.DataFrame({"household": codes, "size": rng.integers(1, 6, HOUSEHOLDS)}),
        trips=pd.DataFrame({"household": codes[np.nonzero(shops)[1]], "date": days[shops]}),
        purchases=pd.concat(purchases, ignore_index=True),
        shelf=shelf,
        truth=dict(COEFFICIENTS),
    )


def _our_shelf(company: Company, weeks: Grid) -> pd.DataFrame:
    """Return our SKUs' weekly shelf. A promotion counts in the week in which it starts."""
    retailer = company.sales["retailer"].iloc[0]
    sales = company.sales[company.sales["retailer"] == retailer]
    lines = company.promotions.query("retailer == @retailer and status == 'Final'")
    offers = lines[["sku", "price_off"]].assign(
        week=weeks_of_days(day_numbers(lines["start"])),
        feature=is_in_leaflet(lines["leaflet"]).astype(float),
        display=lines["gondola_end"],
    )
    shelf = sales.loc[sales["week"].isin(weeks), ["sku", "week"]]
    prices = sales.groupby("sku")["price"].max()
    # A launch whose sales have no price costs what the other packs of its size do.
    contents = company.products.set_index("sku")["content"]
    prices = prices.fillna(prices.groupby(contents).transform("median"))
    shelf = shelf.assign(regular_price=shelf["sku"].map(prices))
    return shelf.merge(offers.drop_duplicates(["sku", "week"]), how="left").fillna(0.0)


def _rivals(
    products: pd.DataFrame, ours: pd.DataFrame, weeks: Grid, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rivals' products and shelf. Each copies the first two packs of a category."""
    copied = products.drop_duplicates(["category", "content"]).groupby("category").head(2)
    regular = copied["sku"].map(ours.groupby("sku")["regular_price"].max())
    rivals = pd.concat(
        copied[["category", "pack_type", "case_pack", "content"]].assign(
            sku=brand[0] + copied["sku"],
            description=f"{brand} " + copied["category"] + " " + copied["content"],
            brand=brand,
            sub_brand=f"{brand} " + copied["category"],
            regular_price=regular * level,
        )
        for brand, level in RIVALS.items()
    ).reset_index(drop=True)
    shelf = rivals[["sku", "regular_price"]].merge(pd.DataFrame({"week": weeks}), how="cross")
    promoted = rng.random(len(shelf)) < RIVAL_PROMOTIONS
    return rivals.drop(columns="regular_price"), shelf.assign(
        price_off=promoted * rng.choice([10.0, 20.0, 30.0], len(shelf)),
        feature=1.0 * promoted * (rng.random(len(shelf)) < 0.6),
        display=1.0 * promoted * (rng.random(len(shelf)) < 0.4),
    )


def _price_rounds(shelf: pd.DataFrame, weeks: Grid, rng: np.random.Generator) -> Grid:
    """Draw factors that move the regular prices each quarter, so that their effect is learnt."""
    sku, skus = pd.factorize(shelf["sku"])
    quarter = (shelf["week"].to_numpy() - weeks[0]) * 4 // len(weeks)
    return np.asarray(rng.uniform(0.88, 1.12, (len(skus), 4))[sku, quarter])


def _grids(shelf: pd.DataFrame, skus: pd.DataFrame, weeks: Grid) -> dict[str, Grid]:
    """Return the shelf's prices, feature, display and availability, each as weeks by SKUs."""
    wide = shelf.pivot(index="week", columns="sku").reindex(weeks)
    grids = {
        name: wide[name][skus["sku"]] for name in ("price", "regular_price", "feature", "display")
    }
    filled = {name: grid.ffill().bfill().to_numpy() for name, grid in grids.items()}
    return filled | {"available": grids["price"].notna().to_numpy()}


def _shelf_utility(grids: dict[str, Grid], litres: Grid) -> Grid:
    scale = litres * (grids["regular_price"] / litres).mean(axis=1, keepdims=True)
    regular = grids["regular_price"] / scale
    terms = grids | {
        # Each SKU's constant makes up for half of its usual price.
        "price": regular - regular.mean(axis=0) / 2,
        "price_cut": regular - grids["price"] / scale,
    }
    utility = sum(
        COEFFICIENTS[name] * terms[name] for name in ("price", "price_cut", "feature", "display")
    )
    return np.where(grids["available"], utility, -np.inf)


def _shop(
    skus: pd.DataFrame, grids: dict[str, Grid], shops: Grid, rng: np.random.Generator
) -> Grid:
    """Simulate the packs bought in one category, as weeks by households by SKUs."""
    litres = (skus["case_pack"] * skus["content"].str.split(" x ").str[-1].map(LITRES)).to_numpy()
    groups = {"brand_loyalty": skus["brand"].to_numpy(), "size_loyalty": litres}
    alike = {name: 1.0 * (group[:, np.newaxis] == group) for name, group in groups.items()}
    favourite = rng.integers(0, len(skus), HOUSEHOLDS)
    loyalty = {name: CARRY_OVER * same[favourite] for name, same in alike.items()}
    consumption = PACKS_A_WEEK * litres.mean()
    stock = rng.uniform(0, 6, HOUSEHOLDS)
    packs, seen = np.zeros((*shops.shape, len(skus))), np.zeros(shops.shape)
    for week, on_shelf in enumerate(_shelf_utility(grids, litres)):
        utility = on_shelf + sum(COEFFICIENTS[name] * held for name, held in loyalty.items())
        seen[week] = np.log(np.exp(utility).sum(axis=1))
        past = slice(max(week - MEMORY_WEEKS, 0), week)
        gap = ((seen[week] - seen[past]) * shops[past]).sum(axis=0)
        urge = BUY_NOW + COEFFICIENTS["attractiveness"] * gap / shops[past].sum(axis=0).clip(1)
        sku = (utility + rng.gumbel(size=utility.shape)).argmax(axis=1)
        stock, buys = stock - 1, shops[week]
        for pack in range(MOST_PACKS):
            stock = stock.clip(-1, 10)
            now = urge + COEFFICIENTS["inventory"] * stock
            if pack == 0:
                now += COEFFICIENTS["first_opportunity"]
            buys = buys & (now + rng.logistic(size=HOUSEHOLDS) > 0)
            packs[week, buys, sku[buys]] += 1
            stock += buys * litres[sku] / consumption
        bought = packs[week].any(axis=1)
        for name, held in loyalty.items():
            held[bought] += (1 - CARRY_OVER) * (alike[name][sku[bought]] - held[bought])
    return packs
