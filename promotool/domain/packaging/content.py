"""What a pack holds, from a text such as "6 x 33 cl"."""

import re
from math import prod
from typing import NamedTuple

LITRES = "Litres"
KILOS = "Kilos"

_SIZES = {
    LITRES: {
        "l lt ltr litre liter litro": 1.0,
        "hl": 100.0,
        "dl": 0.1,
        "cl": 0.01,
        "ml cc": 0.001,
        "floz": 0.0295735295625,
    },
    KILOS: {
        "kg kilo kilogram": 1.0,
        "g gr grm gram gramme": 0.001,
        "mg": 0.000001,
        "oz ounce": 0.028349523125,
        "lb pound": 0.45359237,
    },
}
_WORDS = {
    word: (measure, size)
    for measure, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_CONTENT = re.compile(
    r"(?P<before>(?:\d+x)*)(?P<amount>\d*[.,]?\d+)(?P<word>[a-wyz]*)\.?(?P<after>(?:x\d+)*)"
)
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")


class Content(NamedTuple):
    amount: float
    measure: str
    """The measure is `LITRES` or `KILOS`, or empty for a bare number."""


def parse_content(text: str) -> Content | None:
    """Return what the text says that a pack holds, or None if that is not certain."""
    plain = re.sub(r"(?<!\d)\s+|\s+(?!\d)|(?<=fl)\.", "", text.lower())
    found = _CONTENT.fullmatch(re.sub(r"[×*]|-?pack", "x", plain))
    if not found:
        return None
    word, amount = found["word"].removesuffix("s"), found["amount"]
    if word and word not in _WORDS:
        return None
    measure, size = _WORDS.get(word, ("", 1.0))
    # Nobody weighs a pack to a thousandth of a gram: 1.500 g is a kilo and a half.
    mark = "" if size <= 0.001 and _THOUSANDS.fullmatch(amount) else "."
    packs = prod(map(int, re.findall(r"\d+", found["before"] + found["after"])))
    total = packs * float(re.sub("[.,]", mark, amount)) * size
    return Content(round(total, 12), measure) if total > 0 else None
