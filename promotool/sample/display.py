"""Adds a new mixed pallet to a simulated company, for the demo. It has no price of its own."""

from dataclasses import replace

import pandas as pd

from promotool.domain.weeks import day_numbers, monday, weeks_of_days

from .company import Company

PALLET = "000190"
RETAILER = "Marktwold"
"""Its rebates are in percent, so a bottle's terms fit the pallet too."""
BOTTLES = {"000101": 144.0, "000102": 96.0}

_EARLIEST = 4
"""In weeks from now. Its loading must still be to come."""
_CLEAR_WEEKS = 2
"""Its week is at least so many weeks from any promotion of the loose bottles, if there is one."""


def with_display(company: Company, now: int) -> Company:
    """Add the pallet, and a promotion of it that is copied from the last one of its bottles."""
    first, lines = next(iter(BOTTLES)), company.promotions
    loose = lines[(lines["retailer"] == RETAILER) & lines["sku"].isin(BOTTLES)]
    taken = weeks_of_days(day_numbers(loose["start"]))
    weeks = range(now + _EARLIEST, now + 3 * _EARLIEST)
    start = pd.Timestamp(monday(max(weeks, key=lambda w: min(_CLEAR_WEEKS, *abs(taken - w)))))
    like = loose[loose["sku"] == first].tail(1)
    size = sum(BOTTLES.values())
    line = like.assign(
        **{name: like[name] * size for name in ("regular_price", "promo_price")},
        promo_id="P2991",
        description="Fizzora pallet",
        sku=PALLET,
        start=start,
        end=start + pd.Timedelta(days=6),
        status="Final",
        leaflet="mid",
        gondola_end=1.0,
        account_volume=float("nan"),
        invoiced=float("nan"),
    )
    bottle = company.products[company.products["sku"] == first]
    product = bottle[["brand", "category", "model_group"]].assign(
        sku=PALLET,
        description=f"Fizzora pallet, {size:.0f} bottles",
        pack_type="Display",
        reference_sku=first,
    )
    return replace(
        company,
        products=pd.concat([company.products, product], ignore_index=True),
        promotions=pd.concat([lines, line], ignore_index=True),
    )


def components() -> pd.DataFrame:
    """Return what the pallet holds, with the columns of an import of components."""
    return pd.DataFrame({"sku": PALLET, "component": [*BOTTLES], "quantity": [*BOTTLES.values()]})
