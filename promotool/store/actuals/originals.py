"""The history as it was imported, and the history that follows from it.

A series keeps its imported rows apart, under the names that they came with, if it was merged or
corrected, or came by warehouse or under an outside code. Imports, and their undoing, write there.
Its rows in `sales` and `shipments` are then worked out again: each member with its warehouses, its
part of its codes and its corrections, and the members joined. So these steps give the same history
in any order. A week that still lacks a warehouse, or a merged retailer, is left out. All other
series are only in `sales` and `shipments`.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from promotool.domain.actuals.corrections import BLANK, Weeks, corrected, is_restated
from promotool.domain.actuals.silent_warehouses import Silence
from promotool.domain.planning import EVERY, SERIES

from ..connection import Store
from ..master_data import joining, product_codes
from ..master_data.merges import Key, Merge, Names
from . import corrections, late_weeks, shared_codes, warehouse_rows, weekly_rows
from .weekly_rows import MEASURES, Series

TABLES = {history: f"original_{history}" for history in MEASURES}


class Originals:
    """Finds and renews the series that are kept apart. Make it after the names are final."""

    def __init__(self, store: Store) -> None:
        self._store, self.names = store, Names(store)
        self.links = product_codes.links(store)
        self._members: defaultdict[Series, set[Series]] = defaultdict(set)
        self._codes: defaultdict[Series, set[Series]] = defaultdict(set)
        """For each member, the outside codes that have rows at its retailer."""
        self._late: dict[tuple[str, str], set[int]] = {}
        """By history and retailer, the weeks that are known to be left out."""
        for key in store.run("SELECT retailer, sku FROM original_series"):
            self._include(key)

    def _include(self, key: Series) -> None:
        if key[1] not in self.links:
            self._members[self.present(key)].add(key)
        for member in self.sharers(key):
            self._codes[member].add(key)

    def present(self, key: Series) -> Series:
        """Return the series in use to which the rows imported under these names belong."""
        return self.names.present("retailer", key[0]), self.names.present("sku", key[1])

    def sharers(self, key: Series) -> list[Series]:
        """Return a member for each series that a retailer and outside code count for."""
        members = ((key[0], sku) for sku in self.links.get(key[1], ()))
        return list({self.present(member): member for member in members}.values())

    def codes(self, member: Series) -> list[Series]:
        """Return the outside codes, with the retailer, whose rows count for a member."""
        return sorted(self._codes.get(member, ()))

    def is_apart(self, key: Series) -> bool:
        """Say whether the rows imported under these names are, or would be, kept apart."""
        return key in self._members or self.present(key) != key or key[1] in self.links

    def table(self, history: str, key: Series) -> str:
        """Return the table that has a series' rows as they were imported."""
        return TABLES[history] if self.is_apart(key) else history

    def members(self, present: Series) -> list[Series]:
        """Return the names under which the rows of a series in use were imported."""
        return sorted(self._members.get(present, [present]))

    def names_of(self, present: Series) -> list[Series]:
        """Return the members of a series in use, and the outside codes that are its alone."""
        members = self.members(present)
        codes = (code for member in members for code in self.codes(member))
        return [*members, *(code for code in codes if len(self.sharers(code)) == 1)]

    def series(self, retailer: str, sku: str) -> set[Series]:
        """Return the names that may have imported rows. An empty retailer or SKU means any."""
        apart = (key for keys in self._members.values() for key in keys)
        found = {key for key in apart if retailer in (EVERY, key[0]) and sku in (EVERY, key[1])}
        return found.union(weekly_rows.series(self._store, retailer, sku))

    def in_use(self, retailer: str) -> set[Series]:
        """Return the series of a retailer in use that may have imported rows."""
        apart = {key for key in self._members if key[0] == retailer}
        return apart.union(weekly_rows.series(self._store, retailer, EVERY))

    def has_rows(self, retailer: str, sku: str) -> bool:
        """Say whether any were imported under these names. An empty retailer means any."""
        keys = self.series(retailer, sku)
        return any(self.imported(history, key) for key in keys for history in MEASURES)

    def set_apart(self, keys: Iterable[Series]) -> None:
        """Keep the imported rows of these series apart from now on."""
        for key in keys:
            if key[1] in self.links:
                self.set_apart(self.sharers(key))
                new = {key}
            else:
                present = self.present(key)
                for history, table in TABLES.items() if present not in self._members else ():
                    own = f"SELECT * FROM {history} WHERE retailer = ? AND sku = ?"
                    self._store.run(f"INSERT INTO {table} {own}", present)
                new = {key, present} - self._members[present]
            self._store.run_many("INSERT OR IGNORE INTO original_series VALUES (?, ?)", new)
            for one in new:
                self._include(one)

    def given(self, history: str, key: Series, within: range | None = None) -> Weeks:
        """Return what was imported under these very names, with the warehouses added up."""
        rows = weekly_rows.weeks_of(self._store, history, *key, self.table(history, key), within)
        if history == "sales":
            return rows
        return warehouse_rows.with_sums(self._store, key, rows, within)

    def imported(self, history: str, key: Series, within: range | None = None) -> Weeks:
        """Return what was imported for a member: under its own name, and under its codes."""
        own = self.given(history, key, within)
        of_codes: Weeks = {}
        for code in self.codes(key):
            if len(self.sharers(code)) == 1:
                rows = self.corrected(history, code, within=within)
                of_codes = joining.joined_weeks(history, of_codes, rows, add_up=True)
        rows = shared_codes.added(history, own, of_codes) if of_codes else own
        for code in self._shared(key):
            part = self._divided(history, code)[self.sharers(code).index(key)]
            rows = joining.joined_weeks(history, rows, part, add_up=True)
        return rows

    def _shared(self, member: Series) -> list[Series]:
        return [code for code in self.codes(member) if len(self.sharers(code)) > 1]

    def _divided(self, history: str, code: Series) -> list[Weeks]:
        rows, sharers = self.corrected(history, code), self.sharers(code)
        if not rows:
            return [{} for _ in sharers]
        retailer, skus = self.present(code)[0], [self.present(one)[1] for one in sharers]
        sold = rows if history == "sales" else None
        shares = shared_codes.shares(self._store, retailer, skus, list(rows), sold)
        owns = [self.given(history, one) for one in sharers]
        return shared_codes.divided(history, rows, shares, owns)

    def corrected(
        self, history: str, key: Series, before: int | None = None, within: range | None = None
    ) -> Weeks:
        """Return a member's rows with its corrections, or only with those before a number."""
        rows = self.imported(history, key, within)
        for number, weeks in corrections.of_series(self._store, history, key).items():
            if before is None or number < before:
                rows = corrected(history, rows, weeks)
        return rows

    def is_sum_of_retailers(self, retailer: str) -> bool:
        """Say whether this name is part of a merge whose figures are added up."""
        present = partial(self.names.present, "retailer")
        merges = (one for one in self.names.merges if one.subject == "retailer" and one.add_up)
        return any(present(one.kept) == present(retailer) for one in merges)

    def silences(self, history: str, retailer: str) -> list[Silence]:
        """Return what the last weeks of a retailer in use lack."""
        store, names = self._store, self.names
        if history == "shipments" and (found := late_weeks.of_warehouses(store, names, retailer)):
            return found
        if not self.is_sum_of_retailers(retailer):
            return []
        members = names.members("retailer", retailer)
        keys = {key for member in members for key in self.series(member, EVERY)}
        keys.update(code for key in list(keys) for code in self.codes(key))
        return late_weeks.of_merged(names, history, {key: self.given(history, key) for key in keys})

    def note_late_weeks(self, history: str, retailers: Iterable[str]) -> None:
        """Call this before a history changes, so that `renew` finds the weeks that became whole."""
        for retailer in {self.names.present("retailer", name) for name in retailers}:
            late = (one.weeks for one in self.silences(history, retailer) if one.is_late)
            self._late[history, retailer] = set().union(*late)

    def renew(
        self,
        keys: Iterable[Series],
        histories: Iterable[str] = MEASURES,
        weeks: range | None = None,
    ) -> None:
        """Bring `sales` and `shipments` up to date, after the rows under these names have changed.

        If they changed only in some `weeks`, saying so saves time.
        """
        store, histories = self._store, set(histories)
        presents = {self.present(one) for key in keys for one in self.sharers(key) or [key]}
        for history in MEASURES if self._sharing_with(presents) else histories:
            others, weeks = self._follow_late_weeks(history, presents, weeks)
            presents |= others
        sharing = self._sharing_with(presents)
        apart = sorted((presents & self._members.keys()) | sharing)
        store.run_many("INSERT OR IGNORE INTO listings (retailer, sku) VALUES (?, ?)", apart)
        with_corrections = {key for _, key in corrections.series_of(store)}
        # Shipments come first, since a shared code's sales go by them.
        for history in ("shipments", "sales"):
            for present in apart if history in histories else sorted(sharing):
                is_plain = self._members[present] == {present} and not self.codes(present)
                is_plain &= present not in with_corrections
                self._renew(history, present, weeks if is_plain else None)
        weekly_rows.renew_listings(store, sorted(presents | sharing))

    def _follow_late_weeks(
        self, history: str, changed_series: set[Series], weeks: range | None
    ) -> tuple[set[Series], range | None]:
        """Return the series whose late weeks have changed, and the `weeks` widened to those."""
        before, retailers = dict(self._late), {retailer for retailer, _ in changed_series}
        self.note_late_weeks(history, retailers)
        # A series that was not kept apart yet may just have got a row in a late week.
        series = {key for key in changed_series if self._late[history, key[0]]}
        for retailer in retailers:
            if changed := self._late[history, retailer] ^ before.get((history, retailer), set()):
                series |= self.in_use(retailer)
                weeks = weeks and range(min(weeks[0], *changed), max(weeks[-1], *changed) + 1)
        self.set_apart(series)
        return series, weeks

    def _renew(self, history: str, present: Series, within: range | None) -> None:
        parts: dict[Key, Weeks] = {
            key: self.corrected(history, key, within=within) for key in self._members[present]
        }
        rows = dict(self.names.joined(SERIES, parts, partial(self._join, history)))
        for week in self._late[history, present[0]] & rows.keys():
            if (baseline := rows.pop(week)[1]) is not None and history == "shipments":
                rows[week] = None, baseline
        weekly_rows.replace(self._store, history, present, rows, within=within)

    def _sharing_with(self, presents: Iterable[Series]) -> set[Series]:
        """Return the series that share a code with any of these, which includes those that do."""
        members = (member for present in presents for member in self._members.get(present, ()))
        codes = {code for member in members for code in self._shared(member)}
        return {self.present(one) for code in codes for one in self.sharers(code)}

    def renew_shared(self, skus: Iterable[str]) -> None:
        """Divide the shared codes of these SKUs again, after their listings or packs changed."""
        wanted = set(skus)
        self.renew(
            [key for key in self._codes if self._shared(key) and self.present(key)[1] in wanted]
        )

    def _join(
        self, history: str, kept: Weeks | None, former: Weeks, merge: Merge, key: Key
    ) -> Weeks:
        is_converted = history in joining.IN_SHIPMENT_UNITS and former
        factor = self.names.shipment_factor(merge, *key) if is_converted else 1.0
        return joining.joined_weeks(history, kept or {}, former, add_up=merge.add_up, factor=factor)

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
