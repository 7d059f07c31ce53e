"""What people and planning systems call each column."""

import re
import unicodedata
from functools import cache, lru_cache

from promotool.domain.schema import PANEL_KINDS, PROMOTIONS, Kind, Type

from ...options import KEY_FIGURE, PROMOTED, UNIT, YEAR, targets
from ...values.cells import Cell, folded
from ...values.numbers import CURRENCY, VOLUMES
from ...values.week_labels import END, START, side_of_week
from .clues import ANOTHER_FIGURE, says
from .compounds import COMPOUND_RANK, LONGEST_COMPOUND, meanings
from .terms import term_named

# "Sales" and "amount" are absent on purpose: they are money as often as units.
_USUAL = {
    "retailer": "customer, account, chain, client, banner, store, sold to, sold to party, custid, "
    "klant, keten, afnemer, debiteur, kunde, handler, haendler, cliente, enseigne, distributeur",
    "sku": "material, article, item, product, prdid, artikel, articulo, produit, produkt, "
    "matnr, artikelnummer, materialnummer, materiaal, code article, code produit",
    "week": "wk, iso week, calendar week, cal week, year week, calendar year week, kw, woche, "
    "kalenderwoche, semaine, semana, weeknummer, jaarweek",
    "units": "qty, quantity, units sold, unit sales, sales units, sales qty, "
    "sales quantity, actuals, actual, actuals qty, aantal, menge, absatz, quantite",
    "price": "unit price, price per unit, "
    "shelf price, selling price, average price, avg price, prijs, preis, prix",
    "baseline": "base line, baseline forecast, baseline qty, base forecast, statistical forecast, "
    "stat forecast, statistical forecast qty",
    "promo_id": "promo, promotion, deal, event id",
    "start": "start date, from, date from, from date, valid from, begin, first day, promo start, "
    "start week, startdatum, begindatum, van, vanaf, von, beginn, debut, "
    "date de debut, date debut, du",
    "end": "end date, to, date to, to date, valid to, until, last day, promo end, end week, "
    "einddatum, enddatum, eind, einde, tot, t/m, tot en met, bis, ende, fin, "
    "date de fin, date fin, au",
    "description": "desc, omschrijving, bezeichnung",
    "price_off": "discount, discount pct, discount percent, percent off, pct off, price off pct, "
    "korting, kortingspercentage, rabatt, nachlass, remise, reduction",
    "leaflet": "folder, flyer",
    "gondola_end": "gondola, end cap",
    "mechanism": "mechanic, mechanics",
    "regular_price": "normal price, base price",
    "promo_price": "promotional price, deal price",
    "status": "statut",
    "owner": "account manager, key account manager, kam, nam, account owner, promotion owner, "
    "responsible, eigenaar, verantwoordelijke, verantwortlich, verantwortlicher, kundenbetreuer, "
    "responsable",
    "scenario": "scenario name, szenario",
    "reason": "cause, comment, remark, note, reden, opmerking, grund, bemerkung, motif, raison",
    "brand": "merk, marke, marque",
    "category": "product category, categorie, kategorie",
    "ship_to": "ship to party, ship to location, warehouse, depot, dc, rdc, distribution centre, "
    "distribution center, delivery address, delivery point, delivery location, customer dc, "
    "customer warehouse, customer depot, magazijn, distributiecentrum, afleveradres, "
    "afleverlocatie, leveradres, warenempfanger, warenempfaenger, lager, zentrallager, "
    "regionallager, verteilzentrum, lieferadresse, lieferanschrift, lieferort, abladestelle, "
    "entrepot, plateforme, plate forme, centre de distribution, point de livraison, "
    "adresse de livraison, lieu de livraison, site de livraison, client livre, code entrepot, "
    "code depot",
    "ean": "eans, ean 13, ean 8, ean 14, ean upc, gtin, gtins, gtin 13, gtin 14, upc, barcode, "
    "barcodes, bar code, ean ce, ce ean, consumer ean, consumer unit ean, ean 1, ean 2, ean 3, "
    "old ean, new ean, streepjescode, strichcode, code barre, code barres, code a barres, "
    "code ean, gencod, retailer article, retailer item, retailer sku, retailer product, "
    "customer article, customer item, customer sku, customer material, klantartikel, "
    "artikelnummer klant, kundenartikel, kundenmaterial, code article client",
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
    KEY_FIGURE: "key figure, key figures, measure, measures, metric, fact, facts, kennzahl, "
    "kengetal, meetwaarde, indicateur, mesure",
    UNIT: "uom, unit of measure, eenheid, maateenheid, einheit, mengeneinheit, me, unite de mesure",
    PROMOTED: "promoted, on promo, on promotion, is promo, promo flag, promotion flag, "
    "promo y/n, on deal, in actie, in promotie, in aktion, en promo, en promotion",
    YEAR: "year, iso year, jaar, jahr, annee",
}
_USUAL_IN_KIND = {
    "sales": {"units": "consumer sales, sell out, sell out qty, pos units, offtake"},
    "shipments": {
        "units": "shipments, shipped, shipped qty, sell in, sell in qty, delivered qty, "
        "lfimg, fkimg"
    },
    "listings": {
        "start": "launch, launch date, listed from, phase in, introductie, listung ab",
        "end": "delisting, delisting date, delisted, listed until, phase out, auslistung",
        "replaces": "predecessor, old sku, old code, vervangt, voorganger, ersetzt, vorganger",
        "sku": "new sku, new code, successor",
        "weekly_units": "estimate, units a week, units per week, weekly volume, rate of sale",
    },
    "adjustments": {
        "percent": "pct, percentage, change pct, procent, prozent, pourcentage",
        "units": "units per week, weekly units",
    },
    "budgets": {
        "amount": "budget, budget amount, funds, fund, trade spend, trade budget, promo budget, "
        "allocation, bedrag, betrag, montant, enveloppe"
    },
    "targets": {
        "start": "month, quarter, maand, kwartaal, monat, quartal, mois, trimestre",
        "units": "target units, target volume, volume target, target qty, zielmenge",
        "amount": "net revenue, net sales, revenue, turnover, target amount, target revenue, "
        "revenue target, omzet, netto omzet, umsatz, nettoumsatz, chiffre d'affaires, ca net",
    },
    "prices": {
        "start": "effective, effective date, ingangsdatum, geldig vanaf, gultig ab, date d'effet",
        "list_price": "gross price, trade price, wholesale price, new list price, lijstprijs, "
        "brutoprijs, catalogusprijs, listenpreis, bruttopreis, tarif, prix tarif, prix catalogue",
        "unit_cost": "cost, standard cost, kostprijs, stuckkosten, herstellkosten, selbstkosten, "
        "cout, cout unitaire, prix de revient",
        "discount": "terms, trade terms, everyday discount, base discount, korting, basiskorting, "
        "condities, rabatt, grundrabatt, konditionen, remise, remise permanente, conditions",
        "shelf_price": "rrp, rsp, msrp, retail price, consumer price, regular price, schapprijs, "
        "consumentenprijs, adviesprijs, uvp, regalpreis, ladenpreis, pvc, prix consommateur",
        "vat": "vat rate, vat pct, tax, tax rate, btw, btw tarief, mwst, mwst satz, ust, "
        "mehrwertsteuer, tva, taux de tva",
    },
    "components": {
        "sku": "display, display sku, pack, parent, parent item, parent sku, assembly, kit, "
        "bundle, header material, bom, hoofdartikel, kopfmaterial, stuckliste, compose",
        "component": "component sku, component item, child, child item, child sku, contains, "
        "onderdeel, bestanddeel, komponente, bestandteil, composant",
        "quantity": "quantity per, qty per, component quantity, component qty, count, anzahl, "
        "komponentenmenge, stuks",
    },
    "dp": {
        "units": "dp, dp total, dp forecast, forecast, final forecast, consensus, override, "
        "consensus forecast, demand plan, prognose, prevision"
    },
    "preloads": {"units": "preload, pre loading, order qty, ordered"},
    "products": {"description": "name, product name, product description, material description"},
    "promotions": {"description": "promotion name, promo name, promotion description"},
}
_LESS_USUAL = {
    "retailer": "retailer name, customer name, account name, klantnaam, kundenname, "
    "formule, winkel, handelspartner, magasin, wholesaler, distributor",
    "sku": "ean, gtin, upc, barcode, products, producten, produkte, produits, reference",
    "ship_to": "ship to name, warehouse name, depot name, dc name, location, destination, "
    "locatie, bestemming, magazijnnaam, standort, lagername, destinataire, receptionnaire",
    "units": "afzet, geleverd, verkocht, verzonden, geliefert, verkauft, sold, number sold, "
    "abverkauf, sorties caisse, sorties de caisse",
    "week": "date, day, start date, key figure date, delivery date, ship date, sales date, datum, "
    "dag, tag, jour, leverdatum, afleverdatum, verkoopdatum, lieferdatum, verkaufsdatum, "
    "date de livraison, date livraison, date de vente, period start, period beginning",
    "start": "week, wk, iso week, calendar week, promo week, actieweek, kw, woche, kalenderwoche, "
    "aktionswoche, semaine",
    "promo_id": "campaign, campagne, kampagne, actienummer, actiecode, aktionsnummer, code promo",
    "mechanism": "promo type, promotion type, type of promotion, deal type, offer type, "
    "promo mechanic, actietype, actiesoort, soort actie, type actie, promotype, promotietype, "
    "mechanisme, aktionsart, aktionstyp, promotionart, mechanik, type de promo, type promo, "
    "type de promotion, mecanique, mecanisme",
    UNIT: "unit, sales unit, order unit, verkoopeenheid, verkaufseinheit, unite",
}
_LAST_RESORT = {
    "week": "period, periods, time, time period, period end, period ending, periode, periodes, "
    "perioden, tijd, zeit, zeitraum, temps",
    "start": "date, datum, day, dag, tag, jour, period, time, periode",
    "units": "volume, sales volume, delivered, deliveries, despatched, dispatched, leveringen, "
    "uitgeleverd, lieferungen, livraisons, ordered, besteld, bestellt",
    "mechanism": "actie, promotie, aktion, offre",
    UNIT: "base unit, base unit of measure, basismengeneinheit",
}
DATED_WEEK = {START: 2, END: 3}
"""The ranks of "Week beginning" and "Week ending": after a week's number, before a bare date."""
TERM_RANK = 1
"""The rank of a term's other names, such as "Scan"."""
LESS_USUAL_RANK = 4
"""The rank of a bare "Date", and of other names that count only if there is no better one."""
_REMEMBERED_HEADERS = 8192
"""The cells whose meaning is cached.

A file's first hundred rows are tried as the headers of every kind, several times over.
"""
_PATH = re.compile(r" ?(?:[/\\:>|\[]+|(?<=[a-z]{3})\.(?=[a-z])|__| - |(?<=^[a-z]{4})-) ?")
_TABLE = re.compile(r"\b(moves?|lines?|ledger|entry|entries|promo(tion)?s?)\b|mutatie|beweg|mouve")
_LONGEST_PATH = 100
"""A text of more characters is a remark, and not a header with its table's name."""
_PATH_RANK = 10
"""What each table's name before a header adds to its rank, so that a plain header comes first."""
IDENTIFIER = re.compile(r"(id|code|no|nr|number|nummer)$")
_IN_MONEY = re.compile(rf"(.{{1,60}}?)[ (\[_]+(?:in )?(?:{CURRENCY})[)\]]?")
_IN_UNITS = re.compile(
    r"(.{1,60}?)[ (\[_]+(?:in )?(?:pcs|pieces|units|cases|ea|cs|st|stuks|stück|stk|unités)\.?[)\]]?"
)


# "Shipped qty", "Verkocht aantal", "Liefermenge", "Ventes en unités": a count, and of what.
_COUNT = (
    "qty|quantity|units|unitsales|pieces|pcs|eaches|cases|aantal(?:len)?|stuks|eenheden|colli|"
    "hoeveelheid|menge|anzahl|stuckzahl|stueck|stuck|stk|einheiten|packungen|quantites?|qte|"
    "unites|uvc|uc|colis|volume"
)
_COUNTED = (
    "pos|sales|sold|shipped|delivered|delivery|ordered|order|invoiced|billed|net|total|in|en|"
    "verkochte?|verkopen|verkoop|afzet|geleverde?|bestelde?|verzonden|absatz|verkaufte?|verkaufs?|"
    "liefer|gelieferte?|bestell|auftrags|ventes?|vendue?s?|livree?s?|commandee?s?|facturee?s?|"
    "epos|scanned|consumer|sellout|sellin|shipment|d[ei]spatched|invoice|billing|confirmed|ty|"
    "noof|numberof|gefactureerde?|abverkaufs?|faktura|fakturierte|versand|expediee?s?|nombre|nb|"
    "des|de|d|ce|st|ea|done"
)
_QUANTITY = re.compile(rf"(?:{_COUNTED}){{0,3}}(?:{_COUNT}){{1,2}}(?:{_COUNTED}|uvc){{0,3}}")
# What was delivered or sold outranks what was ordered, and a count outranks litres and cases.
_SECOND_BEST = ("order|bestel|auftrag|command|confirmed", "volume|cases|colli|colis")


def spelling(cell: Cell) -> str:
    """Return only the letters and digits of a header, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", folded(cell))))


@lru_cache(maxsize=_REMEMBERED_HEADERS)
def recognise(header: Cell, kind: Kind) -> tuple[int, str] | None:
    """Return a header's rank and the target that it stands for. A higher rank is less sure."""
    text = folded(header)
    if not any(map(str.isalpha, text)):  # The search for the headers meets many rows of figures.
        return None
    return _as_a_whole(text, kind) or _after_table_name(text, kind)


def _after_table_name(text: str, kind: Kind) -> tuple[int, str] | None:
    """Recognise a header that a system has put its table's name before: "Order Lines/Product"."""
    parts = _PATH.split(text.removesuffix("]"))
    if len(text) > _LONGEST_PATH or kind in PANEL_KINDS:
        return None
    for place in range(1, len(parts)):
        table, own = " ".join(parts[:place]), " ".join(parts[place:])
        # "Units/Store" is a rate, and "Forecast/Quantity" is not what was sold.
        is_figure = _QUANTITY.fullmatch(spelling(table)) or says(table, ANOTHER_FIGURE)
        is_table = not is_figure or _TABLE.search(table)
        if is_table and (match := _as_a_whole(own, kind)):
            return COMPOUND_RANK + match[0] + _PATH_RANK * place, match[1]
    return None


def _as_a_whole(text: str, kind: Kind) -> tuple[int, str] | None:
    if kind is PROMOTIONS and (term := _term(text)):
        return term
    names = _names(kind)
    types = {column.name: column.type for column in kind.columns}
    # The unit says what the column cannot be: "Volume (EUR)" is not the units.
    if in_money := _IN_MONEY.fullmatch(text):
        match = names.get(spelling(in_money[1]))
        fits = match and types.get(match[1]) is Type.NUMBER and match[1] not in VOLUMES
    elif match := names.get(spelling(text)):
        return None if "%" in text and types.get(match[1]) is Type.NUMBER else match
    elif side := side_of_week(text):
        target = "week" if kind.has("week") else side
        return (DATED_WEEK[side], target) if kind.has(target) else None
    elif kind.has("units") and "%" not in text and _QUANTITY.fullmatch(spelling(text)):
        return LESS_USUAL_RANK + sum(bool(re.search(w, text)) for w in _SECOND_BEST), "units"
    elif in_units := _IN_UNITS.fullmatch(text):
        match = names.get(spelling(in_units[1]))
        fits = match and match[1] in VOLUMES
    else:
        match = names.get(IDENTIFIER.sub("", spelling(text)))
        fits = match and types.get(match[1]) in (Type.CODE, Type.WEEK)
    if match and fits:
        return max(match[0], 1), match[1]
    letters = spelling((in_money[1] if in_money else text).replace("%", "pct"))
    wanted = ("promo_price", "regular_price") if in_money else targets(kind)
    return next(
        (one for one in meanings(letters) if one[1] in wanted and _takes(kind, one[1])), None
    )


def _term(text: str) -> tuple[int, str] | None:
    """Return the rank and the target of a header that names a term of the deal."""
    bare = re.sub(rf"\b(?:in |en )?(?:{CURRENCY})(?![a-z])", "", text)
    letters = spelling(bare.replace("%", "pct"))
    if not (target := len(letters) <= LONGEST_COMPOUND and term_named(letters)):
        return None
    return 0 if _names(PROMOTIONS).get(spelling(bare)) == (0, target) else TERM_RANK, target


def _takes(kind: Kind, target: str) -> bool:
    """Whether a compound may stand for this target.

    In a household panel it never may: those headers are too unlike the trade's for a safe guess.
    """
    return target in targets(kind) and kind not in PANEL_KINDS


@cache
def _names(kind: Kind) -> dict[str, tuple[int, str]]:
    own = {column.name: f"{column.name}, {column.label}" for column in kind.columns}
    possible = targets(kind)
    ranked = (
        (5, _LAST_RESORT),
        (LESS_USUAL_RANK, _LESS_USUAL),
        (1, _USUAL),
        (1, _USUAL_IN_KIND.get(kind.name, {})),
        (0, own),
    )
    return {
        spelling(name): (rank, target)
        for rank, synonyms in ranked
        for target, names in synonyms.items()
        if target in possible
        for name in names.split(", ")
    }
