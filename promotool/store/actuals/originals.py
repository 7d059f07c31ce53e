"""The history as it was imported, and the history that follows from it.

A series that was merged or corrected keeps its imported rows apart, under the names that they came
with. Imports, and their undoing, write there. Its rows in `sales` and `shipments` are then worked
out again: each member with its corrections, and the members joined. So these steps give the same
history in any order. All other series are only in `sales` and `shipments`.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from promotool.domain.corrections import BLANK, Weeks, corrected, is_restated
from promotool.domain.planning import EVERY, SERIES

from ..connection import Store
from ..master_data import joining
from ..master_data.merges import Key, Merge, Names
from . import corrections, weekly_rows
from .weekly_rows import MEASURES, Series

TABLES = {history: f"original_{history}" for history in MEASURES}


class Originals:
    """Finds and renews the series that are kept apart. Make it after the names are final."""

    def __init__(self, store: Store) -> None:
        self._store, self.names = store, Names(store)
        self._members: defaultdict[Series, set[Series]] = defaultdict(set)
        for key in store.run("SELECT retailer, sku FROM original_series"):
            self._members[self.present(key)].add(key)

    def present(self, key: Series) -> Series:
        """Return the series in use to which the rows imported under these names belong."""
        return self.names.present("retailer", key[0]), self.names.present("sku", key[1])

    def is_apart(self, key: Series) -> bool:
        """Say whether the rows imported under these names are, or would be, kept apart."""
        return key in self._members or self.present(key) != key

    def table(self, history: str, key: Series) -> str:
        """Return the table that has a series' rows as they were imported."""
        return TABLES[history] if self.is_apart(key) else history

    def members(self, present: Series) -> list[Series]:
        """Return the names under which the rows of a series in use were imported."""
        return sorted(self._members.get(present, [present]))

    def series(self, retailer: str, sku: str) -> set[Series]:
        """Return the names that may have imported rows. An empty retailer or SKU means any."""
        apart = (key for keys in self._members.values() for key in keys)
        found = {key for key in apart if retailer in (EVERY, key[0]) and sku in (EVERY, key[1])}
        return found.union(weekly_rows.series(self._store, retailer, sku))

    def has_rows(self, retailer: str, sku: str) -> bool:
        """Say whether any were imported under these names. An empty retailer means any."""
        keys = self.series(retailer, sku)
        return any(self.imported(history, key) for key in keys for history in MEASURES)

    def set_apart(self, keys: Iterable[Series]) -> None:
        """Keep the imported rows of these series apart from now on."""
        for key in keys:
            present = self.present(key)
            for history, table in TABLES.items() if present not in self._members else ():
                sql = f"INSERT INTO {table} SELECT * FROM {history} WHERE retailer = ? AND sku = ?"
                self._store.run(sql, present)
            new = {key, present} - self._members[present]
            self._store.run_many("INSERT INTO original_series VALUES (?, ?)", new)
            self._members[present] |= new

    def imported(self, history: str, key: Series) -> Weeks:
        return weekly_rows.weeks_of(self._store, history, *key, self.table(history, key))

    def corrected(self, history: str, key: Series, before: int | None = None) -> Weeks:
        """Return a member's rows with its corrections, or only with those before a number."""
        rows = self.imported(history, key)
        for number, weeks in corrections.of_series(self._store, history, key).items():
            if before is None or number < before:
                rows = corrected(history, rows, weeks)
        return rows

    def renew(self, keys: Iterable[Series], histories: Iterable[str] = MEASURES) -> None:
        """Bring `sales` and `shipments` up to date, after these members' rows have changed."""
        store, presents = self._store, sorted({self.present(key) for key in keys})
        apart = [present for present in presents if present in self._members]
        store.run_many("INSERT OR IGNORE INTO listings (retailer, sku) VALUES (?, ?)", apart)
        for history in histories:
            for present in apart:
                parts: dict[Key, Weeks] = {
                    key: self.corrected(history, key) for key in self._members[present]
                }
                rows = self.names.joined(SERIES, parts, partial(self._join, history))
                weekly_rows.replace(store, history, present, rows)
        weekly_rows.renew_listings(store, presents)

    def _join(
        self, history: str, kept: Weeks | None, former: Weeks, merge: Merge, key: Key
    ) -> Weeks:
        is_converted = history in joining.IN_SHIPMENT_UNITS and former
        factor = self.names.shipment_factor(merge, *key) if is_converted else 1.0
        rows, measures = dict(kept or {}), MEASURES[history]
        for week, figures in former.items():
            row = joining.converted(history, dict(zip(measures, figures, strict=True)), factor)
            if week in rows:
                own = dict(zip(measures, rows[week], strict=True))
                row = joining.joined(history, own, row, merge)
            rows[week] = row[measures[0]], row[measures[1]]
        return rows

    def count_restated(self, number: int) -> int:
        """Count the weeks of a correction for which an import has since given other units."""
        return sum(
            is_restated(rows, one)
            for history, key in corrections.series_of(self._store, number)
            for rows in [self.corrected(history, key, before=number)]
            for one in corrections.of_series(self._store, history, key).get(number, ())
        )

    def bring_back_reported(self, history: str, keys: Iterable[Series], import_id: int) -> None:
        """Bring back the deleted weeks that a retailer has now reported anew.

        One restated SKU shows that. The others in the import come back with it, changed or not.
        """
        deleted, reported = [], set()
        for key in keys:
            for number, weeks in corrections.of_series(self._store, history, key).items():
                rows = self.corrected(history, key, before=number)
                for one in (one for one in weeks if one.new == BLANK):
                    if is_restated(rows, one):
                        reported.add((number, key[0], one.week))
                    else:
                        deleted.append((number, key, one.week))
        lapsing = (one for one in deleted if (one[0], one[1][0], one[2]) in reported)
        corrections.lapse(self._store, history, lapsing, import_id)


def follow_correction(store: Store, number: int) -> None:
    """Renew the series of a correction that has just been applied or taken back."""
    Originals(store).renew(key for _, key in corrections.series_of(store, number))
