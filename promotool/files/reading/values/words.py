"""Text, yes and no, and the columns with a few allowed words."""

import re

from promotool.domain.errors import InputError
from promotool.domain.schema import Column

from ..result import quoted
from .cells import Cell, folded, shown, unaccented
from .numbers import NO_FIGURE

_YES = "yes y true t x on 1 1.0 1,0 ja j waar wahr oui o vrai si sí sim ✓ ✔"
_NO = "no n false f off 0 0.0 0,0 nee nein onwaar falsch non faux não none -"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CHOICES = {
    "front page": "front",
    "front cover": "front",
    "cover": "front",
    "middle": "mid",
    "mid page": "mid",
    "inside": "mid",
    "back page": "back",
    "back cover": "back",
}
_BASES = {
    "sold": "sold|sales|scan|sell ?out|pos|retro|verkocht|verkoop|kassa|verkauf|abverkauf|vendu|"
    "vente|sortie|nip",
    "shipped": "ship|deliver|sell ?in|(off|on)? ?invoice|oi$|bill ?back|buy ?in|(op )?factuur|"
    "(uit)?gelever|lever|inkoop|geliefer|liefer|rechnung|einkauf|livr|expedi|(sur )?facture",
}
"""How the words for the units that earn a rebate begin."""
_STATUSES = {
    "final": "approved, confirmed, closed, active, live, running, in progress, ongoing, completed, "
    "complete, finished, ended, done, executed, settled, agreed, accepted, committed, released, "
    "final, finalised, finalized, booked, scheduled, signed, signed off, authorised, authorized, "
    "published, started, in execution, expired, paid, evaluated, archived, "
    "geaccordeerd, geaccepteerd, vastgelegd, vrijgegeven, gereed, voltooid, beeindigd, "
    "afgerekend, fix, fixiert, gebucht, vereinbart, zugesagt, akzeptiert, lauft, durchgefuhrt, "
    "erledigt, abgelaufen, signe, finalise, close, solde, "
    "firm, definitief, goedgekeurd, bevestigd, akkoord, actief, lopend, gesloten, afgesloten, "
    "afgerond, afgelopen, uitgevoerd, endgultig, genehmigt, freigegeben, bestatigt, aktiv, "
    "laufend, abgeschlossen, geschlossen, beendet, abgerechnet, definitif, definitive, approuve, "
    "valide, confirme, accepte, actif, en cours, cloture, clos, ferme, termine, realise",
    "draft": "planned, proposed, proposal, submitted, pending, pending approval, "
    "awaiting approval, in review, tentative, provisional, in planning, concept, "
    "draft, new, idea, option, requested, under review, for approval, submitted for approval, "
    "to be confirmed, tbc, unconfirmed, in negotiation, gepland, ingepland, voorgesteld, voorstel, "
    "nieuw, optie, aangevraagd, in behandeling, in overleg, ter goedkeuring, neu, planung, "
    "angefragt, angeboten, beantragt, in prufung, in abstimmung, in bearbeitung, proposition, "
    "en projet, a valider, a confirmer, en cours de validation, en negociation, previsionnel, "
    "soumise, "
    "voorlopig, ingediend, entwurf, geplant, in planung, vorgeschlagen, vorschlag, vorlaufig, "
    "eingereicht, brouillon, projet, planifie, prevu, propose, provisoire, soumis, en attente",
    "deleted": "cancelled, canceled, rejected, declined, withdrawn, void, removed, geannuleerd, "
    "deleted, denied, dropped, abandoned, voided, gecanceld, ingetrokken, afgelast, geweigerd, "
    "gaat niet door, gestrichen, storno, zuruckgezogen, abgebrochen, entfallt, retire, "
    "afgewezen, afgekeurd, vervallen, verwijderd, geschrapt, storniert, abgelehnt, abgesagt, "
    "geloscht, verworfen, annulliert, annule, rejete, refuse, supprime, abandonne",
}
_STATUS_OF = {word: status for status, words in _STATUSES.items() for word in words.split(", ")}
_NO_PROMOTION = re.compile(
    r"(no|non|not|not on|off|geen|niet in|keine?|ohne|pas de|pas en|sans|hors|aucune?)[ _-]?"
    r"(promo|promotion|promoted|promotie|deal|offer|activity|actie|aanbieding|aktion|werbung|offre)"
)
_NOTHING = re.compile(
    r"geen|keine?|ohne|aucune?|sans|neant|n\.?v\.?t|k\.a|edlp|fond de rayon|prix normal|"
    r"(regul(ar|iere?)|normaa?le?|base(line)?|basis|standaa?rd|everyday|full|regal)"
    r" ?(price|prijs|preis|week|woche|geschaft)?"
)
_MONTH_NAMES = (
    "january januari januar janner janvier enero",
    "february februari februar fevrier febrero",
    "march maart mrt marz mrz mars marzo",
    "april avril abril",
    "may mei mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august augustus aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_STILL_OPEN = ("?", "tbd", "tbc", "tba", "ntb", "nnb", "open", "offen", "à définir")
_ERROR = re.compile(r"#(N/A|N/B|NV|NAME\?|[A-Z/0]+!|#{2,})")


def check_not_error(text: str) -> None:
    if _ERROR.fullmatch(text):
        raise InputError(f"The cell shows the Excel error {text}.")


def text_in(cell: Cell) -> str | None:
    text = shown(cell)
    check_not_error(text)
    return text or None


def is_flag(cell: Cell) -> bool:
    return _word(cell) in _FLAGS


def flag_in(cell: Cell) -> bool | None:
    if is_flag(cell):
        return _FLAGS[_word(cell)]
    if folded(cell) in NO_FIGURE:
        return None
    raise InputError(f"{quoted(shown(cell))} is not yes or no.")


def says_no_promotion(cell: Cell) -> bool:
    return bool(_NO_PROMOTION.fullmatch(unaccented(_word(cell))))


def says_nothing(cell: Cell) -> bool:
    """A blank, a no, or a word such as "Regular" where a promotion would be described."""
    word = _word(cell)
    is_no = _FLAGS.get(word) is False or says_no_promotion(cell)
    return is_no or folded(cell) in NO_FIGURE or bool(_NOTHING.fullmatch(unaccented(word)))


def says_not_agreed(cell: Cell) -> bool:
    """Whether a cell is blank, or holds a word such as "tbd" where a date is still to be agreed."""
    return says_nothing(cell) or _word(cell).replace(".", "") in _STILL_OPEN


def status_in(cell: Cell) -> str | None:
    """Return "final", "draft" or "deleted" for a status word, even as in "03 - Approved"."""
    word = re.sub(r"^\d+\W+", "", unaccented(_word(cell)).replace("_", " "))
    # A French promotion is feminine: "annulée".
    return _STATUS_OF.get(re.sub("ee$|(?<=u)e$", lambda end: end[0][:-1], word))


def month_in(text: str) -> int:
    """Return the number of a month, given that or how its name begins, or else 0."""
    if text.isdigit():
        return int(text)
    fitting = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(text) for name in names.split())
    ]
    return fitting[0] if len(fitting) == 1 else 0


def basis_in(cell: Cell) -> str | None:
    """Return "sold" or "shipped" for a word such as "Scan" or "Off-invoice"."""
    word = re.sub("[-_]", " ", unaccented(cell))
    return next((basis for basis, words in _BASES.items() if re.match(words, word)), None)


def choice_in(cell: Cell, column: Column) -> str | None:
    word = _word(cell)
    if word in _FLAGS:
        word = "yes" if _FLAGS[word] else "no"
    else:
        word = _CHOICES.get(word) or status_in(cell) or basis_in(cell) or word
    for choice in column.choices:
        if word == choice.casefold():
            return choice
    if folded(cell) in NO_FIGURE:
        return None
    raise InputError(f"{quoted(shown(cell))} is not one of: {', '.join(column.choices)}.")


def _word(cell: Cell) -> str:
    return folded(cell).removesuffix(".")
