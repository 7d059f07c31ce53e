"""The lines of a promotion being entered: figures to type for each SKU, beside its forecast."""

from collections.abc import Mapping

from promotool.domain.offers import driver_text
from promotool.domain.promotions import Line, Promotion
from promotool.domain.schema import REBATES
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan
from promotool.workspace.promotions.variants import rebate_form

from ... import formats
from ...tables.cells import Cell, Heading
from ...wording import change_text

_TYPED = {
    "price_off": (Heading("Price\noff %", 46), 0),
    "regular_price": (Heading("Regular\nprice", 56), 2),
    "promo_price": (Heading("Promo\nprice", 52), 2),
    "account_volume": (Heading("Account\nvolume", 64), 0),
    "rebate": (Heading("Rebate\nper unit", 56), 2),
    "rebate_per_case": (Heading("Rebate\nper case", 60), 2),
    "rebate_percent": (Heading("Rebate\n%", 56), 0),
    "fixed_cost": (Heading("Fixed\ncost", 54), 0),
}
"""The heading and the least decimals of each column that can be typed in."""


def headings(promotion: Promotion) -> list[Heading]:
    return [
        Heading("SKU", right=False),
        *(_TYPED[column][0] for column in _typed_columns(promotion)),
        Heading("Consumer\nbaseline", 70),
        Heading("Lift\nfactor", 48),
        Heading("Consumer\nforecast", 72, marked=True),
    ]


def _typed_columns(promotion: Promotion) -> list[str]:
    """Return the columns to type in. Of the rebates there is room for the one that is in use."""
    return [name for name in _TYPED if name not in REBATES or name == rebate_form(promotion)]


def rows(
    promotion: Promotion, plan: PromotionPlan | None, names: Mapping[str, str]
) -> list[list[Cell]]:
    """Return a row of cells for each line. An editable cell's key is (SKU, column name)."""
    columns = _typed_columns(promotion)
    return [
        _row(line, columns, plan.sku(line.sku) if plan else None, names[line.sku])
        for line in promotion.lines
    ]


def _row(line: Line, columns: list[str], forecast: SkuPlan | None, name: str) -> list[Cell]:
    cells = [Cell(name, tip=f"{name}\n{' · '.join(driver_text.driver_phrases(line))}")]
    for column in columns:
        value, decimals = line.number(column), _TYPED[column][1]
        shown, key = change_text.decimals_of(value, decimals), (line.sku, column)
        usual = forecast.totals["consumer"] if forecast and column == "account_volume" else 0.0
        cells.append(
            Cell(value, shown, key, percent=column in ("price_off", "rebate_percent"), usual=usual)
        )
    if forecast is None:
        return [*cells, Cell(), Cell(), Cell()]
    totals = forecast.totals
    low, high = (formats.number(totals[end]) for end in ("consumer_low", "consumer_high"))
    return [
        *cells,
        Cell(float(totals["consumer_baseline"])),
        Cell(float(totals["lift_factor"]), 2),
        Cell(float(totals["consumer"]), bold=True, tip=f"80% range: {low} to {high}"),
    ]
