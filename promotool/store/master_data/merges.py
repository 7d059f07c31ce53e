"""Merged retailers, SKUs and promotions, and how their imported rows come together.

Imported rows stay under the name that they came with. `Names` leads from there to the name in use,
and joins the rows of merged names in the order in which the merges were made.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

from promotool.domain.errors import InputError
from promotool.domain.schema import OTHER_SKUS

from ..connection import Store
from . import aliases

_Part = TypeVar("_Part")
Key = tuple[Any, ...]


@dataclass(frozen=True)
class Merge:
    subject: str
    """This is "retailer", "sku" or "promo_id"."""
    former: str
    kept: str
    add_up: bool
    """If not, both names had the same figures, and those of the kept one count."""
    case_power: int = 0
    """1 if only the former retailer orders in cases, and -1 if only the kept one does."""
    pack_ratio: float = 1.0
    """The former SKU's case pack over the kept one's."""
    in_cases: Sequence[str] = field(default_factory=tuple)
    """The retailers at which the `pack_ratio` applies."""


def add(store: Store, action_id: int, merge: Merge) -> None:
    store.add("merges", asdict(merge) | {"action_id": action_id, "in_cases": list(merge.in_cases)})


def rename(store: Store, subject: str, old: str, new: str) -> None:
    """Follow imported rows that are now kept under another name."""
    for table, column in (("merges", "former"), ("merges", "kept"), ("aliases", "kept_under")):
        sql = f"UPDATE {table} SET {column} = ?3 WHERE subject = ?1 AND {column} = ?2"
        store.run(sql, (subject, old, new))


def forget(store: Store, subject: str, names: Sequence[str]) -> None:
    sql = "DELETE FROM merges WHERE subject = ? AND kept IN (SELECT value FROM json_each(?))"
    store.run(sql, (subject, json.dumps(names)))


def _subjects(columns: Sequence[str]) -> list[str]:
    """Return what each of a key's columns names."""
    return ["sku" if column in OTHER_SKUS else column for column in columns]


class Names:
    """The file's former names and merges, as they are when it is made."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._present: dict[str, dict[str, str]] = {"promo_id": {}}
        self._kept_under: dict[str, dict[str, str]] = {"promo_id": {}}
        for subject in aliases.TABLES:
            self._present[subject] = aliases.known(store, subject)
            self._kept_under[subject] = aliases.kept_under(store, subject)
        self.merges: list[Merge] = []
        for row in store.rows("SELECT * FROM merges ORDER BY id"):
            del row["id"], row["action_id"]
            self.include(Merge(**row | {"in_cases": json.loads(row["in_cases"])}))

    def include(self, merge: Merge) -> None:
        """Take in a merge, which need not be in the file yet."""
        self.merges.append(merge)
        if merge.subject == "promo_id":
            present = self._present["promo_id"]
            present |= {old: merge.kept for old, new in present.items() if new == merge.former}
            present[merge.former] = merge.kept

    def former(self, subject: str) -> Mapping[str, str]:
        """Return the present name for each former one."""
        return self._present[subject]

    def renamed(self, subject: str) -> Mapping[str, str]:
        """Return the former names whose imported rows are kept under another, with that other."""
        return {old: new for old, new in self._kept_under[subject].items() if old != new}

    def present(self, subject: str, name: Any) -> Any:
        """Return the name in use. Anything but a retailer, SKU or promotion is left as it is."""
        return self._present.get(subject, {}).get(name, name)

    def present_key(self, columns: Sequence[str], key: Key) -> Key:
        return tuple(map(self.present, _subjects(columns), key))

    def members(self, subject: str, name: str) -> list[str]:
        """Return the names under which the imported rows of a name in use are kept."""
        merged = (old for old, new in self._kept_under[subject].items() if old == new)
        return [name, *(old for old in merged if self.present(subject, old) == name)]

    def last_kept(self, subject: str, name: str) -> str:
        """Return the member that the merges of a name in use lead to, whatever it is now called."""
        for merge in self.merges:
            name = merge.kept if (merge.subject, merge.former) == (subject, name) else name
        return name

    def shipment_factor(self, merge: Merge, retailer: str, sku: str) -> float:
        """Return what brings a series' shipments from the former name's unit to the kept one's."""
        if merge.case_power:
            if not (pack := self._case_packs.get(self.present("sku", sku))):
                raise InputError(
                    f"SKU {sku} has no case pack, so its shipments at {merge.former} cannot be "
                    f"added to those at {merge.kept}: one counts cases, and the other units. "
                    "Give it a case pack first."
                )
            return float(pack**merge.case_power)
        in_cases = {self.present("retailer", name) for name in merge.in_cases}
        return merge.pack_ratio if self.present("retailer", retailer) in in_cases else 1.0

    @cached_property
    def _case_packs(self) -> dict[str, float | None]:
        return dict(self._store.run("SELECT sku, case_pack FROM products"))

    def joined(
        self,
        columns: Sequence[str],
        parts: Mapping[Key, _Part],
        join: Callable[[_Part | None, _Part, Merge, Key], _Part],
    ) -> _Part:
        """Join the parts whose keys lead to one present key.

        `join` is given the kept name's part if it has one, the former name's, the merge, and the
        former part's key.
        """
        left = dict(parts)
        for merge, (at, subject) in product(self.merges, enumerate(_subjects(columns))):
            if subject != merge.subject:
                continue
            for key in [key for key in left if key[at] == merge.former]:
                target = (*key[:at], merge.kept, *key[at + 1 :])
                left[target] = join(left.get(target), left.pop(key), merge, key)
        return next(iter(left.values()))
