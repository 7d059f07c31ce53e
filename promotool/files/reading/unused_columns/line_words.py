"""What ERPs and portals call the type and the status of a line."""

import re
from collections.abc import Collection
from enum import Enum, auto

from ..values.cells import Cell, unaccented
from ..values.words import says_nothing, status_in


class Line(Enum):
    DOCUMENT = auto()
    """An invoice, order or delivery. Its column tells the lines apart."""
    ORDINARY = auto()
    """It counts as it stands, and its word says nothing about its column."""
    RETURN = auto()
    VOID = auto()
    """A cancelled line, or a quotation: no goods moved."""
    UNKNOWN = auto()


def _words(*patterns: str) -> re.Pattern[str]:
    whose = (
        "sales?|customer|cust|posted|standard|tax|out|verkoop|klant|verkaufs?|kunden|waren|"
        "ausgangs|client"
    )
    what = "orders?|lines?|receipt|delivery|invoice|client|de vente|vente|de marchandises?"
    return re.compile(rf"(?:(?:{whose}) ?){{0,2}}(?:{'|'.join(patterns)})(?: ?(?:{what}))?")


_WORDS = {
    Line.RETURN: _words(
        r"(goods )?returns?|returned goods|rma|refunds?|reversal|cr(edit)? ?(note|memo|invoice)s?",
        r"retour(e|en|s)?(nota|zending|auftrag|gutschrift)?|credit(nota|factuur|ering)|tegenboeking",
        r"(storno)?gutschrift(en)?|rue?ck(lieferung|sendung|gabe|nahme)|rechnungskorrektur",
        r"stornorechnung|korrekturrechnung",
        r"(facture d )?avoirs?|note de credit|bon de retour|extourne|remboursement",
    ),
    Line.VOID: _words(
        r"cancell?ations?|annulering|annulatie|stornierung|annulation",
        r"quotes?|quotations?|estimate|pro ?forma|offerte|angebot|devis",
    ),
    Line.DOCUMENT: _words(
        r"invoice[sd]?|orders?|sales?|sold|deliver(y|ies|ed)|shipments?|shipped|d[ei]spatch(ed)?",
        r"goods issue|bill(ed)?|fulfilled|factuur|verkoop|(af|uit)?(levering|geleverd)|pakbon",
        r"verzonden|gefactureerd|rechnung|auftrag|verkauf|(aus)?(lieferung|geliefert)|lieferschein",
        r"warenausgang|versendet|versandt|fakturiert|facturee?|commande|vente|(bon de )?livraison",
        r"livree?|expedition|expediee?|delivery note|actuals?|ist|werkelijk|reel",
    ),
    Line.ORDINARY: _words(
        r"regular|normale?|normaal|standaa?rd|rush|urgent|promo(tion|tional)?|edi|item|product",
        r"posted|received|ok|geboekt|betaald|spoed|actie|aktion|eilauftrag|bezahlt|payee?",
    ),
}
_CODES = {
    Line.RETURN: "cn cm cr crn crm crd credit rinv ret rtn g2 gs gu av avo nc",
    Line.DOCUMENT: "inv in si so dn f2 or ta lf ls rg vf fa fac bl debit",
}
"""Short for a type only under a header that says so: "Credit" may as well be a way to pay."""
RETURN_PREFIX = re.compile(r"(?:^|\n)((?:s?cn|cm|cr[nmd]?|rinv|ret|rma|gs|avo?|nc)[-/ _]?)\d", re.I)
"""How the number of a credit note begins, at the start of any line of a text."""

IS_RETURN = re.compile(
    r"^(is (a )?)?(return|retoure?n?|refund|credit ?(note|memo|nota)|gutschrift|avoir)"
    r"( ?(flag|indicator|kennzeichen|position|y n|j n))?$(?<!retouren)"
)
"""The header of a yes or no that makes a line a return, and not a sale that came back later."""
TYPE = re.compile(
    r"(doc\w*|trans\w*|txn|trx|move\w*|entry|order|sales?|invoice|billing|line|voucher|record|"
    r"posting|beleg|auftrags|faktura|bewegungs|buchungs|vorgangs|posten|mutatie|regel|factuur|"
    r"boekings?) ?(type?|kind|art|soort)|(type|soort|nature) (de |d |du )?(document|piece|ligne|"
    r"mouvement|commande|facture|operation|order|regel|factuur|mutatie)|"
    r"^(movement|mouvement|bewegung|vorgang|mutatie|fkart|auart|bwart)$"
)
BARE_TYPE = re.compile(r"^(type?|kind|art|soort|nature)$")
"""On order lines this may be a line's type, and elsewhere it is more likely a product's."""
STATUS = re.compile(r"status|statut|\betat\b|(order|line|doc\w*) state")
ABOUT_SOMETHING_ELSE = re.compile(
    r"^(?!.*(order|line|fulfil|deliver))(?=.*(customer|account|store|product|item|article|sku|"
    r"material|listing|stock|promo|pay|financ|klant|artikel|betaal|kunde|zahl|client|produit|"
    r"paiement|marital|loyal))"
)
"""The words of a type or status that is not the line's own."""
MONEY = re.compile(r"amount|value|fee|cost|rate|bedrag|waarde|betrag|wert|quote|montant|taux|%")
SIGN = re.compile(r"sign\b|signe|teken|vorzeichen|direction|richting|richtung|sens\b|soll|deb[ei]t")
PLUS_AND_MINUS = (
    *(("+", "-"), ("1", "-1"), ("+1", "-1"), ("plus", "minus"), ("debit", "credit")),
    *(("debet", "credit"), ("soll", "haben"), ("d", "c"), ("dr", "cr"), ("s", "h")),
    *(("out", "in"), ("uit", "in"), ("af", "bij"), ("ausgang", "eingang"), ("abgang", "zugang")),
    *(("sortie", "entree"), ("outbound", "inbound")),
)
"""What marks a sale, and what marks its reverse."""


def line_in(cell: Cell, others: Collection[Cell], *, is_type: bool) -> Line:
    """Return what a cell says of its line, among the `others` of a column that may be its type."""
    word = _plain(cell)
    if status_in(cell) == "deleted":
        return Line.VOID
    if word == "credit" and "invoice" in map(_plain, others):
        return Line.RETURN
    for line, words in _WORDS.items():
        if words.fullmatch(word) or (is_type and word in _CODES.get(line, "").split()):
            return line
    return Line.ORDINARY if says_nothing(cell) or status_in(cell) == "final" else Line.UNKNOWN


def _plain(cell: Cell) -> str:
    """Return a cell's words, without a code before them as in "G2 - Credit memo"."""
    text = re.sub(r"^\w{1,4} [-:] |^\d+\W+| \(\w{1,4}\)$", "", unaccented(cell))
    return " ".join(re.findall(r"[^\W_]+", text))
