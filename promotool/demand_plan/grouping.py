"""Series grouped by category, brand, SKU and retailer, in any order."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Ints, Texts
from promotool.domain.schema import UNCATEGORISED
from promotool.domain.units import Conversion

LEVELS = {"category": "Category", "brand": "Brand", "sku": "SKU", "retailer": "Retailer"}

Group = tuple[tuple[str, str], ...]
"""The level and the name of each step down from the whole plan, which is the empty group."""
Selection = Group | frozenset[Group]
"""A selection is one group or a set of groups."""

_UNNAMED = {"category": UNCATEGORISED, "brand": "No brand"}


def in_row(group: Selection, conversion: Conversion) -> Conversion:
    """Return how a row is shown and typed: a display's own in displays, any other in articles."""
    return conversion.for_sku(dict(group).get("sku") if isinstance(group, tuple) else None)


class Grouping:
    def __init__(self, retailer: Texts, sku: Texts, products: pd.DataFrame) -> None:
        described = products.set_index("sku")
        of_series = described[list(_UNNAMED)].reindex(sku).replace("", None).fillna(_UNNAMED)
        self._descriptions = described["description"].dropna().to_dict()
        self._codes: dict[str, Ints] = {}
        self._names: dict[str, pd.Index] = {}
        for level, names in ({"sku": sku, "retailer": retailer} | dict(of_series)).items():
            codes, distinct = pd.factorize(np.asarray(names, object))
            order = np.argsort([name.casefold() for name in distinct], kind="stable")
            self._codes[level] = np.argsort(order)[codes]
            self._names[level] = pd.Index(distinct[order], object)
        self._members: dict[Group, Ints] = {(): np.arange(len(sku))}
        self._titles: dict[str, list[str]] = {}
        self._whole = ""
        """What the empty group is called, if it is not the whole plan."""

    def narrowed(self, text: str) -> "Grouping":
        """Return the grouping of the series that have each of these words in one of their names."""
        is_found = np.ones(len(self._codes["sku"]), bool)
        for word in text.split():
            is_found &= np.any([self._has(word, level) for level in LEVELS], axis=0)
        other = copy(self)
        other._members, other._whole = {(): np.flatnonzero(is_found)}, f"Total of “{text}”"
        return other

    def members(self, group: Selection) -> Ints:
        """Return the numbers of the series in the selection."""
        if isinstance(group, frozenset):
            chosen = np.zeros(len(self._codes["sku"]), bool)
            for one in group:
                chosen[self.members(one)] = True
            return np.flatnonzero(chosen)
        if group not in self._members:
            among, (level, name) = self.members(group[:-1]), group[-1]
            names = self._names[level]
            code = names.get_loc(name) if name in names else -1
            self._members[group] = among[self._codes[level][among] == code]
        return self._members[group]

    def numbered(self, level: str) -> tuple[Ints, list[str]]:
        """Return the number of each series' name at a level, and the names in that order."""
        return self._codes[level], self._names[level].tolist()

    def children(self, group: Group, level: str) -> list[Group]:
        names = self._names[level][np.unique(self._codes[level][self.members(group)])]
        return [(*group, (level, name)) for name in names.tolist()]

    def depth_of(self, text: str, levels: Sequence[str]) -> int:
        """Return how many of these levels it takes to show each word of a text in some name."""
        members = self.members(())
        depths = (
            next(
                (n for n, level in enumerate(levels, 1) if self._has(word, level)[members].any()), 0
            )
            for word in text.split()
        )
        return max(depths, default=0)

    def _has(self, word: str, level: str) -> Flags:
        """Mark the series whose title at a level holds a word."""
        if level not in self._titles:
            self._titles[level] = [self.title(((level, n),)).casefold() for n in self._names[level]]
        word = word.casefold()
        return np.array([word in title for title in self._titles[level]], bool)[self._codes[level]]

    def first_with(self, level: str, name: str, levels: Sequence[str]) -> Group | None:
        """Return the first group that ends in this name, in an outline of these levels."""
        members = self.members(((level, name),))
        return self._around(members[0], levels[: levels.index(level) + 1]) if len(members) else None

    def _around(self, series: int, levels: Sequence[str]) -> Group:
        return tuple((level, self._names[level][self._codes[level][series]]) for level in levels)

    def informative_levels(self, levels: Sequence[str]) -> list[str]:
        """Return the levels without a category or brand that is the same for all series."""
        return [level for level in levels if level not in _UNNAMED or len(self._names[level]) > 1]

    def title(self, group: Group) -> str:
        """Return the name of the group's last step, with the description if that is a SKU."""
        if not group:
            return self._whole or "Total"
        level, name = group[-1]
        return f"{name}  {self._descriptions.get(name, '')}".strip() if level == "sku" else name

    def full_title(self, group: Selection) -> str:
        if isinstance(group, frozenset):
            return f"{len(group):,} rows"
        steps = (self.title(group[: depth + 1]) for depth in range(len(group)))
        return " › ".join(steps) or self._whole or "All SKUs and retailers"
