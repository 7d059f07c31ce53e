"""Series grouped by category, brand, SKU and retailer, in any order."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from promotool.domain.arrays import Ints, Texts
from promotool.domain.schema import UNCATEGORISED

LEVELS = {"category": "Category", "brand": "Brand", "sku": "SKU", "retailer": "Retailer"}

Group = tuple[tuple[str, str], ...]
"""The level and the name of each step down from the whole plan, which is the empty group."""
Selection = Group | frozenset[Group]
"""A selection is one group or a set of groups."""

_UNNAMED = {"category": UNCATEGORISED, "brand": "No brand"}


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

    def members(self, group: Selection) -> Ints:
        """Return the numbers of the series in the selection."""
        if isinstance(group, frozenset):
            chosen = np.zeros(len(self._members[()]), bool)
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

    def matching(self, text: str, levels: Sequence[str]) -> list[Group]:
        """Return a group for each name or description at these levels that holds all the words."""
        words, found = text.casefold().split(), []
        for depth, level in enumerate(levels):
            first_series = np.unique(self._codes[level], return_index=True)[1]
            for name, series in zip(self._names[level], first_series, strict=True):
                title = self.title(((level, name),)).casefold()
                if words and all(word in title for word in words):
                    found.append(self._around(series, levels[: depth + 1]))
        return found

    def _around(self, series: int, levels: Sequence[str]) -> Group:
        return tuple((level, self._names[level][self._codes[level][series]]) for level in levels)

    def informative_levels(self, levels: Sequence[str]) -> list[str]:
        """Return the levels without a category or brand that is the same for all series."""
        return [level for level in levels if level not in _UNNAMED or len(self._names[level]) > 1]

    def title(self, group: Group) -> str:
        """Return the name of the group's last step, with the description if that is a SKU."""
        if not group:
            return "Total"
        level, name = group[-1]
        return f"{name}  {self._descriptions.get(name, '')}".strip() if level == "sku" else name

    def full_title(self, group: Selection) -> str:
        if isinstance(group, frozenset):
            return f"{len(group):,} rows"
        steps = (self.title(group[: depth + 1]) for depth in range(len(group)))
        return " › ".join(steps) or "All SKUs and retailers"
