"""The discount that a description or a mechanism states, in English, Dutch, German or French."""

import re
from collections.abc import Callable

_POINTS_OF_ROUNDING = 1.5
"""A stated discount may be so many points off the real one, since prices are rounded."""
_FREE = r"(?: (?:free|gratis|gratuits?|offerts?))?"
_HALF = r"(?:half[ -]price|halve prijs|halbe[nr] preis|moitié prix)"
_SECOND = r"(?:second|2nd|2e|2de|tweede|zweite[rs]?|2ème|deuxième)(?: (?:at|voor de|zum|à))?"
_NUMBER = r"(\d{1,2}(?:[.,]\d+)?)"
_OFF = r"(?: (?:off|korting|rabatt|de réduction|de remise))"

_OFFERS: tuple[tuple[str, Callable[..., float]], ...] = (
    (rf"\b{_SECOND} {_HALF}", lambda: 25),
    (rf"\b{_SECOND} -?{_NUMBER} ?%{_OFF}?", lambda off: off / 2),
    (rf"\b{_HALF}|\bbogof\b|\bbuy one,? get one{_FREE}", lambda: 50),
    (rf"\b([1-9]) ?\+ ?([1-9])\b{_FREE}", lambda paid, free: 100 * free / (paid + free)),
    (
        r"\b([2-9]) (?:for|voor|für|pour) ([1-8])\b(?![.,]\d| ?[€£$])",
        lambda n, paid: 100 - 100 * paid / n,
    ),
    (rf"(?<![\d.,]){_NUMBER} ?%{_OFF}", lambda off: off),
    (rf"(?<!\w)-{_NUMBER} ?%", lambda off: off),
)
"""Each pattern has its discount in points. A bare "20%" is none: it may be fat or alcohol."""


def contradiction(text: str, depth: float) -> str:
    """Return the words of a text that state another discount than `depth`, or ""."""
    for pattern, depth_of in _OFFERS:
        if found := re.search(pattern, text, re.IGNORECASE):
            stated = depth_of(*(float(number.replace(",", ".")) for number in found.groups()))
            return found[0] if stated > 0 and abs(stated - depth) > _POINTS_OF_ROUNDING else ""
    return ""


def restated(text: str, depth: float) -> str:
    """Return the text with this discount in place of another that it states."""
    wrong, right = contradiction(text, depth), f"{round(depth, 1):g}% off"
    return text.replace(wrong, right if depth else "no discount", 1) if wrong else text
