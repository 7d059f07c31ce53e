"""What people and planning systems call each column."""

import re
import unicodedata
from functools import cache

from promotool.domain.schema import Kind, Type

from ..options import KEY_FIGURE, YEAR, targets
from ..values.cells import Cell, folded
from ..values.numbers import CURRENCY, VOLUMES

# "Sales" and "amount" are absent on purpose: they are money as often as units.
_USUAL = {
    "retailer": "customer, account, chain, client, banner, store, sold to, sold to party, custid, "
    "klant, kunde, cliente, enseigne",
    "sku": "material, article, item, product, prdid, artikel, articulo, produit, artikelnummer, "
    "materialnummer",
    "week": "wk, iso week, calendar week, cal week, year week, week start, week starting, "
    "week commencing, week beginning, wc, week ending, week end, week start date, week end date, "
    "calendar year week, kw, woche, kalenderwoche, semaine, semana, weeknummer",
    "units": "qty, quantity, volume, units sold, unit sales, sales units, sales qty, "
    "sales quantity, sales volume, actuals, actual, actuals qty, aantal, menge, absatz, quantite",
    "price": "unit price, shelf price, selling price, average price, avg price, prijs, preis, prix",
    "baseline": "base line, baseline forecast, baseline qty, base forecast, statistical forecast, "
    "stat forecast, statistical forecast qty",
    "promo_id": "promo, promotion, deal, event id",
    "start": "start date, from, date from, from date, valid from, begin, first day, promo start, "
    "start week, startdatum, van, von",
    "end": "end date, to, date to, to date, valid to, until, last day, promo end, end week, "
    "einddatum, enddatum, tot, bis",
    "description": "desc, omschrijving, bezeichnung",
    "price_off": "discount, discount pct, discount percent, percent off, pct off, price off pct, "
    "korting, rabatt",
    "leaflet": "folder, flyer",
    "gondola_end": "gondola, end cap",
    "mechanism": "mechanic, mechanics",
    "regular_price": "normal price, base price",
    "promo_price": "promotional price, deal price",
    "reason": "cause, comment, remark, note, reden, opmerking, grund, bemerkung, motif, raison",
    "brand": "merk, marke, marque",
    "category": "product category, categorie, kategorie",
    "case_pack": "units per case, case size",
    "unit_cost": "cost price, cogs",
    "household": "hh, hhid, household key, panelist, panellist, shopper, huishouden, haushalt",
    "occasion": "choice occasion, choice situation, choice set, trip, basket",
    "chosen": "choice, bought, purchased",
    "date": "day, datum, purchase date, trip date, transaction date",
    "quantity": "qty, units, packs, aantal, menge, quantite",
    "feature": "feat, featured, leaflet, folder, flyer",
    "display": "disp, displayed, gondola end",
    "available": "availability, in stock, on shelf",
    KEY_FIGURE: "key figure, key figures, measure, metric, kennzahl",
    YEAR: "year, iso year, jaar, jahr, annee",
}
_USUAL_IN_KIND = {
    "sales": {"units": "consumer sales, sell out, sell out qty, pos units, offtake"},
    "shipments": {"units": "shipments, shipped, shipped qty, sell in, sell in qty, delivered qty"},
    "preloads": {"units": "preload, pre loading, order qty, ordered"},
    "products": {"description": "name, product name, product description, material description"},
    "promotions": {"description": "promotion name, promo name, promotion description"},
}
_LAST_RESORT = {
    "retailer": "retailer name, customer name, account name",
    "sku": "ean, gtin, upc, barcode",
    "week": "date, day, period, start date, key figure date, delivery date, ship date, datum",
    "start": "week, date",
}
_IDENTIFIER = re.compile(r"(id|code|no|nr|number)$")
_IN_MONEY = re.compile(rf"(.{{1,60}}?)[ (\[_]+(?:in )?(?:{CURRENCY})[)\]]?")
_IN_UNITS = re.compile(r"(.{1,60}?)[ (\[_]+(?:in )?(?:pcs|pieces|units|cases|ea|cs)[)\]]?")


def spelling(cell: Cell) -> str:
    """Only the letters and digits of a header."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", folded(cell))))


def recognise(header: Cell, kind: Kind) -> tuple[int, str] | None:
    """How far-fetched the match is, from 0, and the target that the header stands for."""
    names, text = _names(kind), folded(header)
    types = {column.name: column.type for column in kind.columns}
    # The unit says what the column cannot be: "Volume (EUR)" is not the units.
    if in_money := _IN_MONEY.fullmatch(text):
        match = names.get(spelling(in_money[1]))
        fits = match and types.get(match[1]) is Type.NUMBER and match[1] not in VOLUMES
    elif match := names.get(spelling(text)):
        return None if "%" in text and types.get(match[1]) is Type.NUMBER else match
    elif in_units := _IN_UNITS.fullmatch(text):
        match = names.get(spelling(in_units[1]))
        fits = match and match[1] in VOLUMES
    else:
        match = names.get(_IDENTIFIER.sub("", spelling(text)))
        fits = match and types.get(match[1]) in (Type.CODE, Type.WEEK)
    return (max(match[0], 1), match[1]) if match and fits else None


@cache
def _names(kind: Kind) -> dict[str, tuple[int, str]]:
    own = {column.name: f"{column.name}, {column.label}" for column in kind.columns}
    possible = targets(kind)
    ranked = ((2, _LAST_RESORT), (1, _USUAL), (1, _USUAL_IN_KIND.get(kind.name, {})), (0, own))
    return {
        spelling(name): (rank, target)
        for rank, synonyms in ranked
        for target, names in synonyms.items()
        if target in possible
        for name in names.split(", ")
    }
