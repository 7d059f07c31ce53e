"""What account managers call the terms of a deal, in English, Dutch, German and French.

A rebate's header is a noun, perhaps with the units that earn it and with its measure: "Scan",
"Off-invoice per case", "Factuurkorting %". Like other compounds, it is matched on its letters.
"""

import re

from ...options import OFF_INVOICE

_REBATE = (
    "rebates?|allowances?|funding|tradesupport|vergoeding|actievergoeding|actiebijdrage|"
    "(?:aktions|rueck|ruck)?vergue?tung|ristourne|financement"
)
_DISCOUNT = f"{_REBATE}|discount|deal|korting|rabatt|nachlass|remise"
"""These name a rebate only beside the units that earn it. Alone, a discount is the shopper's."""
_SOLD_ALONE = "scans?|scanback|scandown|retro|nip"
_SOLD = f"{_SOLD_ALONE}|scanning|scanner|sellout|kassa|abverkaufs?|(?:en)?sorties?(?:de)?caisse"
_SHIPPED_ALONE = "offinvoice|offinv|oninvoice|oi|billback|opfactuur|surfacture"
_SHIPPED = (
    f"{_SHIPPED_ALONE}|invoice|sellin|buyin|factuur|opdefactuur|inkoop|inlaad|rechnungs?|"
    "aufrechnung|einkaufs?"
)
_AMOUNT = "(?:amount|amt|rate|value|total|bedrag|betrag|satz|montant|taux)?"
_PER = "(?:per|par|pro|je|by)?"
_MEASURES = {
    "": f"(?:{_PER}(?:unit|piece|item|each|ea|stuk|ce|stue?ck|stk|einheit|unite|uvc))?",
    "_per_case": f"{_PER}(?:case|cs|carton|doos|colli|collo|omdoos|he|karton|kiste|vpe|colis)",
    "_percent": "(?:in|en)?(?:pct|percent|percentage|procent|prozent|pourcentage)"
    "(?:oflist(?:price)?)?",
}
_OTHERS = {
    "lump_sum": "lumpsums?(?:fee|payment)?|lump|(?:flat|fixed|oneoff)"
    "(?:fee|sum|amount|payment|funding)|"
    "(?:vaste?|eenmalige?)(?:bijdrage|bedrag|vergoeding)|(?:aktions|werbe)?pauschale|"
    "pauschalbetrag|festbetrag|fixbetrag|einmalzahlung|wkz|werbekostenzuschuss|forfait|"
    "(?:somme|montant|budget)(?:forfaitaire|fixe)",
    "fixed_cost": "fixedcosts?|vastekosten|fixkosten|fixekosten|(?:couts?|frais)fixes?",
    "invoiced": "invoiced(?:spend)?|actualspend|claimed|deducted|gefactureerd|gedeclareerd|"
    "abgerechnet(?:er)?|fakturiert|facturee?",
    "rebate_on": f"(?:{_REBATE})(?:on|paidon|basis|type|method|op|art)|paidon|paymentmethod|"
    "settlement(?:type|method)|afrekenbasis|afrekening|vergoedingsbasis|vergue?tungs(?:art|basis)|"
    "abrechnungs?(?:art|basis)?|(?:base|type|mode)de(?:remise|ristourne|financement)",
}


def _rebates(alone: str, beside: str, target: str) -> dict[str, str]:
    """Return the pattern of each measure of a rebate, by its target."""
    noun = f"{alone}|(?:{beside})(?:{_DISCOUNT})|(?:{_DISCOUNT})(?:{beside})"
    return {
        target + suffix: f"(?:{noun}){_AMOUNT}{measure}|{measure}(?:{noun})"
        for suffix, measure in _MEASURES.items()
    }


_PATTERNS = {
    target: f"{_AMOUNT}(?:promo|promotion|actie|aktions)?(?:{words}){_AMOUNT}"
    for target, words in (
        _rebates(f"{_REBATE}|{_SOLD_ALONE}", _SOLD, "rebate")
        | _rebates(_SHIPPED_ALONE, _SHIPPED, OFF_INVOICE[0].name)
        | _OTHERS
    ).items()
}
"""These are compiled on first use, which takes half a second that most imports can do without."""
TARGETS = frozenset(_PATTERNS)
"""All that the header of a term can stand for."""


def term_named(letters: str) -> str | None:
    """Return the target that a header stands for, given its letters with "pct" for "%"."""
    return next(
        (target for target, words in _PATTERNS.items() if re.fullmatch(words, letters)), None
    )
