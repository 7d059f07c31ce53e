"""Headers made of a noun and words that qualify it: "Nom du client", "Aktionsbeginn".

No list of synonyms holds all of these. They are matched on their letters alone, so that a
compound may be written as one word or as several.
"""

import re
from collections.abc import Iterator

from ...options import DAYS, PROMOTED, UNIT, WEEKS
from .clues import ANOTHER_FIGURE, says, words_of

COMPOUND_RANK = 7
"""The best rank that a compound can have, which is behind every synonym."""

LONGEST_COMPOUND = 50
"""A header of more letters is not tried, since these patterns are slow on long texts."""
_JOINS = "of|the|in|per|van|de|du|des|d|la|le|l|en|der|s"
_NUMBER = "id|code|key|cle|no|nr|nbr|num|number|nummer|numero|n|ref|reference"
_NAME = "name|naam|nom|description|desc|libelle"
_PROMOTION = (
    "promotional|promotionnel|promotion|promotie|promo|deal|offer|event|campaign|actie|aanbieding|"
    "campagne|aktion|kampagne|werbe|werbung|operation|offre|action"
)
_RETAILER = (
    "retailer|customer|account|chain|banner|partner|soldto|selltocustomer|billto|wholesaler|"
    "distributor|dealer|reseller|stockist|klant|keten|afnemer|debiteur|formule|supermarkt|"
    "groothandel|grossier|kunde|handler|haendler|grosshandler|grosshaendler|grosshandel|abnehmer|"
    "kette|debitor|auftraggeber|vertriebslinie|vertriebsschiene|client|enseigne|chaine|detaillant|"
    "distributeur|grossiste|revendeur|donneurdordre|supermarket|supermarche|outlet|buyer|acheteur"
)
_SKU = "sku|item|product|produkt|produit|article|artikel|material|materiaal"
_DATE = "date|datum|dt|day|dag|tag|termin|jour"
_WEEK = "week|weeks|wk|cw|woche|kw|semaine|sem"
_SOLD = (
    "sales|selling|trading|reporting|business|transaction|verkoop|verkauf|vente|calendar|kalender"
)
_SHIPPED = (
    "delivery|deliv|shipping|shipment|ship|despatch|dispatch|goodsissue|gi|levering|lever|aflever|"
    "verzend|liefer|lieferung|versand|warenausgang|livraison|livre|expedition|actual|act"
)
_BOOKED = (
    "requested|req|planned|invoice|billing|document|posting|boek|factuur|beleg|buchung|rechnung|"
    "faktura|wunsch|facturation|facture"
)
_ORDERED = "order|bestel|bestell|auftrag|commande"
_PERIOD = f"{_PROMOTION}|{_DATE}|{_WEEK}|instore|valid|geldig|gultig|valable|period|periode"
_FROM = "start|starts|begin|beginn|first|from|van|vanaf|ingang|anfang|von|ab|debut|effective"
_UNTIL = "end|ends|finish|last|to|until|expiry|eind|einde|tot|tm|ende|bis|fin"

# Words for the retailer's ordering, the clearest first: a list may date its deliveries too.
_LOADING = (
    "(?:pre)?load(?:ing|in)?|inladen|inlaad|inlading|laad|belading|buyin|sellin|"
    "bevorratung|einlagerung|chargement|carga",
    f"{_ORDERED}|ordering|bestellen|bestelling|bestellung|inkoop|einkauf|buying|achat|pedido",
    "delivery|deliveries|shipping|shipment|ship|levering|lever|uitlever|uitlevering|liefer|"
    "lieferung|belieferung|anlieferung|livraison|entrega",
)
_AROUND_LOADING = rf"(?:{_PERIOD}|window|zeitraum|fenster|fecha|{_JOINS}){{0,3}}"


def _loading(nouns: str, sides: str) -> str:
    """Return the pattern of a word for loading with a word for its side, in either order."""
    noun, side = f"(?:{nouns})", f"(?:{sides})"
    return f"{noun}{_AROUND_LOADING}{side}|{side}{_AROUND_LOADING}{noun}"


# The target, its nouns, and their qualifiers. Of two for one target, the first is likelier.
_COMPOUNDS = (
    (
        "retailer",
        f"{_RETAILER}|cust|kunden|kd|debiteuren|relatie|centrale|compte|kunnr|kunag",
        f"{_NAME}|{_NUMBER}|retail|trade|group|party|winkel|handel",
    ),
    (
        "retailer",
        "shipto|warenempfanger|markets?|mkt|markt|markten?|marches?|circuit|"
        "geo|geography|geographies?|geografie|geographique",
        f"{_NAME}|{_NUMBER}|party|zone",
    ),
    (
        "sku",
        f"{_SKU}|art|mat|prod",
        f"{_NUMBER}|prime|vendor|supplier|our|internal|interne?",
    ),
    ("sku", "ean|gtin|upc|gencod|asin|tpnb|ref|partnumber|stockcode", rf"{_NUMBER}|\d\d|digit"),
    ("week", _WEEK, f"{_NUMBER}|{_SOLD}|{_SHIPPED}|iso|label|year|jaar|jahr|annee"),
    ("week", f"{_DATE}|livrele", f"{_SOLD}|{_SHIPPED}"),
    ("week", _DATE, f"{_SHIPPED}|{_BOOKED}"),
    ("week", f"{_DATE}|{_WEEK}", _ORDERED),
    # Before the start and end: the letters of "Inladen van" also spell "in la d en van".
    *(
        (target, _loading(nouns, sides), _PERIOD)
        for nouns in _LOADING
        for target, sides in (
            ("load_start", f"{_FROM}|eerste|erster|premiere?|du|desde|inicio"),
            ("load_end", f"{_UNTIL}|laatste|letzter|derniere?|totenmet|till|au|jusquau|hasta"),
        )
    ),
    ("start", f"{_FROM}|valabledu", _PERIOD),
    ("end", f"{_UNTIL}|valableau", _PERIOD),
    (WEEKS, "weeks|weken|wochen|semaines", f"{_NUMBER}|duration|aantal|duur|anzahl|dauer|duree|nb"),
    (
        DAYS,
        "(?:duration|duur|looptijd|dauer|laufzeit|duree)(?:in|en)?(?:days|dagen|tagen?|jours)",
        "",
    ),
    ("status", "status|statut", f"{_PROMOTION}|approval|workflow|freigabe"),
    (
        "promo_id",
        f"(?:{_PROMOTION})s?(?:{_NUMBER})|(?:{_NUMBER})(?:de)?(?:la)?(?:{_PROMOTION})",
        "",
    ),
    (
        "mechanism",
        "mechanism|mechanics?|mechanisme|mechanik|mecanique|mecanisme|"
        f"(?:{_PROMOTION})s?(?:type?|vorm|form|soort|art)|"
        f"(?:type|soort|art)(?:der|de|d)?(?:{_PROMOTION})",
        _PROMOTION,
    ),
    (
        "price_off",
        "discount|depth|reduction|pricecut|tprpct|pctoff|korting|rabatt|nachlass|reduktion|remise",
        f"{_PROMOTION}|price|prijs|preis|prix|pct|percent|percentage|procent|procenten|prozent|"
        "pourcentage|rate|taux|satz|depth|consumer",
    ),
    ("promo_price", f"(?:{_PROMOTION})s?(?:price|prijs|preis)|prix(?:de)?(?:{_PROMOTION})", ""),
    (
        "regular_price",
        "(?:regular|shelf|full|normale?|reguliere|regularer|regal)(?:price|prijs|preis)|rrp|"
        "prix(?:normal|habituel|fondderayon)",
        "",
    ),
    (
        "account_volume",
        "(?:forecast|planned|plan|expected|estimated|verwachte?|geplande?|geplante|prognose)"
        "(?:units|volume|qty|quantity|aantal|menge)|(?:volume|quantite)(?:prevue?|estimee?)",
        "",
    ),
    (PROMOTED, f"(?:{_PROMOTION})s?(?:flag|indicator|kennzeichen|yn|jn|on|yesno|janee|ouinon)", ""),
    (UNIT, "uom|um|unitedevente|vme|besteleenheid|bestelleinheit", "sales|order|base|code"),
)
_PATTERNS = [
    (target, re.compile(rf"{around}(?:{nouns}){around}"))
    for target, nouns, qualifiers in _COMPOUNDS
    for around in [rf"(?:{qualifiers}|{_JOINS}){{0,4}}" if qualifiers else ""]
]
_QUANTITY = "quantity|qty|units|cases|aantal|hoeveelheid|menge|stuckzahl|quantite|qte"
# The noun ends a header, but in French and before a bracket it comes first.
_NOUNS = {
    target: re.compile(
        rf"(?:(?:{_NUMBER}|{_NAME}) (?:d[eu]? |la? )*)?(?:{first})s? [a-z ]+"
        rf"|.*(?:{last})(?:n|en|s)? ?(?:{_NUMBER}|{_NAME})?"
    )
    for target, last, first in (
        ("units", _QUANTITY, _QUANTITY),
        ("sku", _SKU, "sku|reference|code article|code produit"),
        ("retailer", _RETAILER, "code client|nom (?:du )?client|enseigne"),
    )
}
_ABOUT_PROMOTIONS = re.compile(f"{_PROMOTION}|activity|causal|tactic")


def meanings(letters: str) -> Iterator[tuple[int, str]]:
    """Yield each rank and target that a header may stand for, given its letters alone."""
    if len(letters) <= LONGEST_COMPOUND:
        for place, (target, pattern) in enumerate(_PATTERNS):
            if pattern.fullmatch(letters):
                yield COMPOUND_RANK + place, target


def noun_of(header: str) -> str | None:
    """Return the target whose noun a header has among unknown words, as in "Warehouse SKU"."""
    if len(header) > LONGEST_COMPOUND or says(header, ANOTHER_FIGURE):
        return None
    texts = [" ".join(words_of(part)) for part in (header, header.partition("(")[0])]
    return next((to for to, noun in _NOUNS.items() if any(map(noun.fullmatch, texts))), None)


def is_about_promotions(letters: str) -> bool:
    return bool(_ABOUT_PROMOTIONS.search(letters))
