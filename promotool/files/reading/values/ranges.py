"""A brand, a category or another range of products, named where a list could name SKUs."""

import re
from collections import defaultdict
from functools import cached_property

from ..options import Known
from .cells import Cell, unaccented

ALL_OF = "All of: "
"""What stands before the names of a range, where a row has those in place of a SKU."""
BOTH = " ∩ "
"""What stands between the names from two columns. A product must fit both."""
NO_RANGE = "everything"
"""The name that the rows of a calendar get which names no products at all."""

_FILLER_WORDS = (
    "all any every everything entire whole full complete total the of range ranges brand brands "
    "category products product skus sku items lines variants flavours flavors assortment "
    "portfolio alle alles hele gehele geheel volledige totaal het de van assortiment producten "
    "artikelen varianten soorten merk gesamt gesamte gesamtes gesamtsortiment ganze ganzes das "
    "sortiment produkte artikel sorten marke tout tous toute toutes la le les du gamme produits "
    "references marque todo toda todos todas los gama productos marca tutti tutta i prodotti "
)
_FILLERS = frozenset(_FILLER_WORDS.split())
"""The words that say "all of the range", and nothing of which range."""
_WORD = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+")
_SEVERAL = re.compile(r"(?<!\d),|,(?!\d)|[;/+&]| (?:and|en|und|et|y|e) ")


def _words(text: Cell) -> tuple[str, ...]:
    return tuple(word.replace(",", ".") for word in _WORD.findall(unaccented(text)))


class Ranges:
    """Tells which of the promo file's products a name stands for."""

    def __init__(self, known: Known) -> None:
        self._known = known
        self.everything = frozenset(known.groups)
        self._members: defaultdict[tuple[str, ...], set[str]] = defaultdict(set)
        for sku, names in known.groups.items():
            for name in filter(None, map(_words, names)):
                self._members[name].add(sku)

    def skus(self, name: Cell) -> frozenset[str]:
        """Return the SKUs of a range, of several, or with certain words. It may be none."""
        words = _words(name)
        if words in self._members:
            return frozenset(self._members[words])
        if self.is_everything(name):
            return self.everything
        if len(parts := [part for part in _SEVERAL.split(unaccented(name)) if _words(part)]) > 1:
            found = list(map(self.skus, parts))
            if all(found):
                return frozenset().union(*found)
        telling = tuple(word for word in words if word not in _FILLERS)
        if telling in self._members:
            return frozenset(self._members[telling])
        if all(word[0].isdigit() for word in telling):
            return frozenset()
        return frozenset(sku for sku, own in self._words.items() if own.issuperset(telling))

    def is_everything(self, name: Cell) -> bool:
        words = _words(name)
        return bool(words) and _FILLERS.issuperset(words) and words not in self._members

    def mentioned_in(self, text: Cell) -> frozenset[str]:
        """Return the SKUs of the ranges whose whole names stand in a text, such as a description.

        A brand with a category means what they share. Ranges that share nothing all count.
        """
        words = f" {' '.join(_words(text))} "
        found = [skus for name, skus in self._members.items() if f" {' '.join(name)} " in words]
        return frozenset(set.intersection(*found) or set.union(*found)) if found else frozenset()

    def stands_for_range(self, code: str) -> bool:
        """Whether an unknown code is a range's name. A mere description may be a new product's."""
        says_so = self.mentioned_in(code) or _FILLERS.intersection(_words(code))
        return bool(says_so and not re.search(r"\d{4}|[^\W\d][-_]?\d", code) and self.skus(code))

    @cached_property
    def _words(self) -> dict[str, set[str]]:
        described = self._known.descriptions
        return {
            sku: set(_words(" ".join([*names, described.get(sku, "")])))
            for sku, names in self._known.groups.items()
        }
