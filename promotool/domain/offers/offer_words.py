"""The words that offers are made of, as regular expressions for lower case without accents.

Each lists English, Dutch, German and French. `offers.py` puts them together.
"""

import re

_COUNTS = {
    1: "one|o|een|ein(?:s|e[ns]?)?|une?",
    2: "two|twee|zwei|deux",
    3: "three|drie|drei|trois",
    4: "four|vier|quatre",
    5: "five|vijf|funf|cinq",
    6: "six|zes|sechs",
}
"""The "o" is the one of "BOGOF"."""
_PLACES = {
    2: "second|seconde|tweede|zweite[nrs]?|deuxieme",
    3: "third|derde|dritte[nrs]?|troisieme",
    4: "fourth|vierde|vierte[nrs]?|quatrieme",
}


def _any(*choices: str) -> str:
    return f"(?:{'|'.join(choices)})"


START = r"(?<![\w+/])(?<!\d[.,-])"
"""An offer does not start inside a word, a number or a date."""
END = (
    r"(?![\w%+/]|[.,]\d| ?[%€£$]| "
    r"(?:x|[mcd]?l|k?g|gr|oz|years?|jaar|jahren?|ans|months?|maanden|monate|mois|"
    r"weeks?|weken|wochen?|semaines?|days?|dagen|tage|jours?|people|personen|personnes)\b(?! \d))"
)
"""It does not end inside one either, nor before a measure: "2 for 1 week" is no offer."""
NO_LABEL = "".join(
    rf"(?<!\b{label}\s)"
    for label in ("type", "typ", "method", "week", "weeks", "wk", "kw", "phase", "fase", "size")
)
"""After these words, figures name something."""
UP_TO = r"\b(?:up to|tot(?: wel)?|bis zu|jusqu.a)\s+-?[€£$]?\d+(?:[.,]\d+)?\s*%"
"""An upper limit does not say what the discount on a SKU is."""

COUNT = _any(r"[1-9]\d?", *_COUNTS.values())
NTH = _any(r"[2-9](?:nd|rd|th|e|de|te[nrs]?|i?eme|\.)", *_PLACES.values())
PIECES = _any("items?|packs?|units?|products?", "stuks?|pakken", "stuck|stk", "pieces?")
_THING = _any(PIECES, "one|bottles?", "fles(?:sen)?|artikel", "produkte?|packung(?:en)?|flaschen?")
ITEMS = rf"(?: {_any(_THING, 'articles?|produits?|paquets?|achete')})?"

_FIGURE = r"\d{1,4}(?:[.,](?:\d\d?|-))?"
_CURRENCY = _any("[€£$]", "euros?|eur|chf|gbp|pounds?")
_CENTS = _any("p|ct?|cents?|centimes")
MONEY = _any(
    r"\d{1,3}€\d\d",
    rf"{_CURRENCY} ?{_FIGURE}",
    rf"{_FIGURE} ?{_any(_CURRENCY, _CENTS)}",
    r"\d{1,4}[.,](?:\d\d|-)",
)
"""A figure that can only be money, by its currency or its cents."""
AMOUNT = _any(MONEY, _FIGURE)

BUY = _any("buy(?: any)?", "koop|kopen", "kaufe?n?", "achete[esz]*")
GET = _any("get", "krijg|ontvang", "erhalte|bekomme?", "recevez|obtenez")
TAKE = _any(BUY, GET, "take", "haal|halen|neem", "nimm|nehmen", "prenez|emportez|pris")
PAY = _any("pay(?: for)?", "betaal|betalen", "(?:be)?zahle?n?", "paye[sz]?")
THEN = r"(?: ?[,=+&:/–-] ?| (?:and|en|und|et) | )"
FOR = _any("for", "voor", "fue?r", "pour")
FOR_THE_PRICE_OF = _any(
    "for the price of", "voor de prijs van", "zum preis von", "(?:pour le|au) prix d(?:e|['’])"
)
OF_WHICH = _any("of which", "waarvan", "davon", "dont")
ON = _any("(?:on )?(?:the|your)|on", "op(?: de| het)?", "auf(?: d(?:en|as|ie))?", "sur l[ea]")
WAS = _any("was", "van", "von|statt")
NOW = _any("now(?: only)?|only|just", "nu(?: voor)?|slechts", "jetzt(?: nur)?|nur|auf", "seulement")
INSTEAD_OF = _any("instead of", r"i\.?p\.?v\.?", "(?:an)?statt", "au lieu de")

FREE = _any(
    "(?:for )?free", "gratis|cadeau", "geschenkt|umsonst|kostenlos", "gratuite?s?|offerte?s?"
)
_AT = _any("at|for", "voor(?: de)?|aan", "zum|fue?r", "a")
HALF = _any(
    rf"(?:{_AT} )?"
    + _any("(?:half|1/2|½)(?: |-)?(?:price|off)", "halve prijs", "halbe[nr] preis", "moitie prix"),
    "hp",
)
_REDUCTION = _any("discount", "korting", "rabatt|nachlass", "remise|reduction")
OFF = _any(
    rf"off|(?:de |extra |kassa|sofort)?{_REDUCTION}",
    "goedkoper",
    "gunstiger|billiger|reduziert|sparen",
)
SAVE = _any(
    rf"{_REDUCTION}(?: de| van| von| of)?", "save|price off|price cut|tpr", "bespaar", "spare"
)
PERCENT = r"\d{1,2}(?:[.,]\d+)? ?(?:%|per ?cent|pro[cz]ent|pour ?cent)"
_INGREDIENT = _any(
    "less|fat|sugars?|salt",
    "minder|vet|suikers?|zout",
    "weniger|fett|zucker|salz",
    "sucres?|sel|mat",
)
PERCENT_OFF = _any(
    rf"(?:[-–−] ?)?{PERCENT} ?{OFF}",
    rf"{SAVE}:? -?{PERCENT}",
    rf"(?:[-–−]|^[-–−] |minus ){PERCENT}(?! (?:de )?{_INGREDIENT}\b)",
    rf"^{PERCENT}$",
)
"""A bare "20%" among other words is none: it may be fat or alcohol."""
DEAL = _any(
    FREE,
    HALF,
    rf"(?:{_any(_AT, 'met|mit')} )?(?:[-–−] ?)?{PERCENT}(?: ?{OFF}|(?! {_INGREDIENT}\b))",
    rf"{_AT} (?:{NOW} )?{MONEY}",
)
"""What the further unit of a multi-buy costs."""


def count(text: str) -> int:
    """Return the number that words of `COUNT` stand for."""
    named = (number for number, names in _COUNTS.items() if re.fullmatch(names, text))
    return next(named, None) or int(text)


def place(text: str) -> int:
    """Return the number that words of `NTH` stand for."""
    named = (number for number, names in _PLACES.items() if re.fullmatch(names, text))
    return next(named, None) or int(text[0])


def amount(text: str) -> float:
    """Return the first figure in a text, or else its `COUNT`. "3€50" is 3.5, and "50p" is 0.5."""
    found = re.search(rf"(\d+)(?:[.,€](\d+))?(\s*{_CENTS}\b)?", text)
    if found is None:
        return count(text)
    whole, decimals, in_cents = found.groups()
    return float(f"{whole}.{decimals or 0}") / (100 if in_cents else 1)
