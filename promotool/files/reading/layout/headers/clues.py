"""What the single words of a header suggest, where the header as a whole is not a known one."""

import re

from ...values.cells import Cell, shown, unaccented


def _any_of(stems: str) -> re.Pattern[str]:
    return re.compile(stems.replace(" ", "|"))


FISCAL = _any_of(r"fis[ck]a \bfy\b boekjaar geschafts exercice")
SEVERAL_WEEKS = _any_of(r"month maand monat mois quarter kwartaal quartal trimestre \b4.?w")
CANCELLING = _any_of(
    r"cancel(?!l?able|.by$|.after) \bvoid reject delet withdraw annul(?!able|eerbaar) vervallen "
    r"afgelast geschrapt verwijder afgewezen storn(?!ierbar) absage abgesagt abgelehnt losch "
    r"gestrichen supprim rejet refus ingetrokken abgebroch resili \bcanc\b"
)
RETURNING = _any_of(
    r"return(?!able|ing) refund(?!able) credit.?(note|memo|nota) retour(?!nable|neerbaar) "
    r"gutschrift rucksend rucklief \bavoir rembours"
)
DOCUMENT = _any_of(
    r"order invoice deliver document \bdoc\b \b[ps]o\b receipt transaction voucher factuur lever "
    r"pakbon auftrag bestel beleg rechnung liefer commande facture livraison piece\b"
)
QUANTITY = _any_of(r"qty quantit units aantal menge \bqte\b")
AMOUNT = re.compile(
    r"^((net|netto|gross|line|regel|total|sales|invoice) ?)*(amount|value|revenue|total|sales|"
    r"bedrag|omzet|waarde|betrag|umsatz|wert|montant|ca)( (eur|usd|gbp|ht|net|netto))*$"
)
"""The header of a line's money, and not of its margin or discount."""
BOOKKEEPING = _any_of(
    r"creat \benter modif updat chang \bedit export extract print \brun\b upload sync snapshot "
    r"approv \bsign \bdue\b \bpay paid settl expir best.?before \b(bbd|tht|mhd|dlc|dluo)\b birth "
    r"launch since production manufact aangemaakt aanmaak gewijzigd ingevoerd betaal houdbaar "
    r"verval angelegt erstellt erfass geandert \bstand\b fallig zahl haltbar \bcree saisi "
    r"mise.a.jour echeance paiement regle"
)
"""The words of a date on which no goods moved."""
SHIPPING = _any_of(r"ship deliver d[ei]spatch fulfil lever verz[eo]nd liefer versand livr expedi")
LAST = _any_of(r"\b(last|final|end|until|stop|clos|laatste|eind|letzte|schluss|dernier|fin|jusqu)")
DURATION = _any_of(r"duration length duur looptijd dauer laufzeit duree")
COUNTING = _any_of(
    r"\bcount\b \b(number|no|nr|nombre|nb|nbr)\W+(of|de|d)\b ^#.*s$ ^(n|nb|num)\b.*s$ aantal "
    r"anzahl distinct unique"
)
PLURAL = re.compile(r"\w(s|en)$")
ANOTHER_CODE = _any_of(
    r"\b(old|former|previous|like|similar|parent|master|base|oude?|alte?r?|ancien(ne)?)\b replac "
    r"predecess success substit related altern vervang voorgang opvolg vorgang ersatz nachfolg "
    r"referenz remplac compon bundle"
)
"""The words of a code that is not the row's own."""
ANOTHER_FIGURE = _any_of(
    r"stock on.?hand invent forecast plan budget target open back.?order remain outstand reserv "
    r"avail free return cancel reject lost waste scrap promo base.?line increment last.?year prior "
    r"prev minim maxim change growth share index weight value price cost discount % 000 thousand "
    r"\b(ly|ya|py|yago|per|pro|par|je|min|max|avg|average|cum|ytd|mtd|gl|vs|k|mio|mln|kg|hl|l)\b "
    r"lit(re|er) bank ledger income expense voorraad prognose retour vorig bestand vorjahr offen "
    r"mindest gratis prevision reliquat tsd duizend millier"
)
"""The words that make a quantity something other than what was sold or shipped."""

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+|%|#")


def words_of(header: Cell) -> list[str]:
    """Return a header's words in plain lower case, also those of "OrderQty" and "order_qty"."""
    return [unaccented(word) for word in _WORD.findall(shown(header))]


def says(header: Cell, clue: re.Pattern[str]) -> bool:
    return bool(clue.search(" ".join(words_of(header))))
