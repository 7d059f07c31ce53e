"""Imported sales and shipments replace the figures that were imported under the same names."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from promotool.domain.actuals.corrections import BLANK, Weeks
from promotool.domain.planning import SERIES
from promotool.domain.progress import Progress
from promotool.domain.schema import Kind
from promotool.domain.wording import counted, first_few
from promotool.store import Store
from promotool.store.actuals import corrections, volumes, weekly_rows
from promotool.store.actuals.originals import Originals
from promotool.store.actuals.weekly_rows import Series
from promotool.store.importing.import_journal import Journal, Written
from promotool.store.planning import warehouses

from ...open_file import Workspace
from . import restatements, warehouse_volumes
from .merger import Counts, Merger
from .warehouse_volumes import ReplacedTotals

_VOLUMES = {"units": 0, "baseline": 1}
"""The measures that add up, with their place among a week's figures."""
_NEAR_THE_TOTAL = 0.1
"""A figure is the merged total if it misses that by at most this share of the other names' part."""
_FEWEST_TOTALS = 3
"""Fewer weeks than this may meet the merged total by chance."""


class Volumes(Merger):
    """Merges sales or shipments. `compared` is what a preview found, if that still holds."""

    def __init__(
        self, workspace: Workspace, kind: Kind, rows: pd.DataFrame, compared: Written | None = None
    ) -> None:
        self._store, self._history = store, history = workspace.store, kind.name
        self._originals = originals = Originals(store)
        totals, parts = warehouse_volumes.split(rows)
        self._combined, zeros = _combined_series(store, originals, history, rows)
        moved = warehouse_volumes.moved_away(store, parts) if len(parts) else parts
        self._batches = [
            volumes.VolumeBatch(history, pd.concat([own, more]) if len(more) else own, originals)
            for own, more in ((totals, zeros), (parts, moved))
            if len(own) or len(more)
        ]
        self._replaced = ReplacedTotals(store, originals, parts) if len(parts) else None
        series = [key for batch in self._batches for key in batch.series]
        # Products that were imported since the preview may have changed what a code stands for.
        is_coded = any(sku in originals.links for _, sku in series)
        self._is_plain = not (len(parts) or len(zeros) or is_coded)
        self.compared = compared if self._is_plain else None
        self.retailers = list({retailer for retailer, _ in series})
        self.skus = list({sku for _, sku in series}.difference(originals.links))
        named = {names[::2] for b in self._batches if b.is_by_warehouse for names in b.names}
        named = {(originals.names.present("retailer", at), name) for at, name in named if name}
        self._new_warehouses = sorted(named - warehouses.keys(store))
        self.notes = [
            *_notes(store, history, series, self._combined),
            *self._warehouse_notes(len(moved)),
        ]

    def _warehouse_notes(self, moved: int) -> Iterator[str]:
        if new := [f"{ship_to} at {retailer}" for retailer, ship_to in self._new_warehouses]:
            yield f"{counted(len(new), 'new warehouse')}: {first_few(new)}."
        if self._replaced and (count := int(self._replaced.written.is_news.sum())):
            yield (
                f"The warehouses' sum replaces {counted(count, 'total')} that came without them. "
                "If each warehouse has its own file, import the others too."
            )
        if moved:
            yield f"{counted(moved, 'row')} that the file now has at another warehouse became 0."

    def count_existing(self, progress: Progress) -> int:
        self._written = [self.compared or b.compare(self._store, progress) for b in self._batches]
        self.compared = self._written[0] if self._is_plain else None
        judged = list(zip(self._batches, self._written, strict=True))
        judged += [(self._replaced.batch, self._replaced.compared)] if self._replaced else []
        self.warnings = [one for of in judged for one in restatements.warnings(*of, self._combined)]
        self.counts = Counts(*map(sum, zip(*map(Counts.of, self._written), strict=True)))
        return super().count_existing(progress)

    def write(self, action_id: int, progress: Progress) -> Journal:
        store, originals, journal = self._store, self._originals, Journal(list(self._written))
        originals.note_late_weeks(self._history, self.retailers)
        warehouses.add(store, self._new_warehouses)
        summed = set(filter(originals.is_sum_of_retailers, self.retailers))
        apart = [key for batch in self._batches for key in batch.series if key[0] in summed]
        for batch, written in zip(self._batches, self._written, strict=True):
            apart += batch.write(store, written.is_news, progress)
        if self._replaced and len(self._replaced.written.keys):
            self._replaced.clear(store)
            journal.tables.append(self._replaced.written)
        if apart and any(written.is_news.any() for written in journal.tables):
            members = {*apart, *(one for key in apart for one in originals.sharers(key))}
            originals.bring_back_reported(self._history, members, action_id)
            first = min(batch.weeks.start for batch in self._batches)
            stop = max(batch.weeks.stop for batch in self._batches)
            originals.renew(apart, [self._history], range(first, stop))
        return journal


def _combined_series(
    store: Store, originals: Originals, history: str, rows: pd.DataFrame
) -> tuple[list[Series], pd.DataFrame]:
    """Find the series with several names or codes that a source now reports under one of them.

    Return all those names, and rows of zeros for the ones that would otherwise count twice.
    """
    if not (originals.names.merges or originals.links):
        return [], pd.DataFrame()
    is_by_warehouse = "ship_to" in rows
    rows = warehouse_volumes.summed(rows) if is_by_warehouse else rows
    combined, zeros = [], []
    groups = rows.groupby(SERIES).indices
    measures = {name: place for name, place in _VOLUMES.items() if name in rows}
    for key, places in groups.items():
        members = originals.sharers(key) or [key]
        present = originals.present(members[0])
        others = set(originals.names_of(present)) - {key}
        if not others or len(members) > 1 or others & groups.keys():
            continue
        own, given = originals.given(history, key), rows.iloc[places]
        if not _are_totals(given, measures, own, weekly_rows.weeks_of(store, history, *present)):
            # Two barcodes may sell side by side, but a SKU's own code and its barcode do not.
            # By warehouse they may, since each warehouse's file can have codes of its own.
            others &= set() if is_by_warehouse else {*members, *originals.codes(key)}
        else:
            combined += [key, *others]
        for other in others:
            earlier = originals.given(history, other)
            cleared = {
                name: np.where(given[name].notna() & (_at(earlier, given, k) != 0), 0, np.nan)
                for name, k in measures.items()
            }
            zero = given[["week"]].assign(retailer=other[0], sku=other[1], **cleared)
            zeros.append(zero.dropna(subset=list(measures), how="all"))
    return combined, pd.concat(zeros) if zeros else rows[:0]


def _are_totals(given: pd.DataFrame, measures: dict[str, int], own: Weeks, total: Weeks) -> bool:
    shared, near = 0, 0
    for name, place in measures.items():
        figures, whole = given[name].to_numpy(float), _at(total, given, place)
        others = whole - _at(own, given, place)
        is_shared = (others > 0) & ~np.isnan(figures)
        shared += is_shared.sum()
        near += (is_shared & (abs(figures - whole) <= _NEAR_THE_TOTAL * others)).sum()
    return near >= max(_FEWEST_TOTALS, shared / 2)


def _at(series: Weeks, given: pd.DataFrame, place: int) -> np.ndarray:
    """Return one measure of a series in the weeks of some rows, with 0 for a blank."""
    return np.array([series.get(week, BLANK)[place] or 0 for week in given["week"].tolist()], float)


def _notes(store: Store, history: str, series: list[Series], combined: list[Series]) -> list[str]:
    notes = []
    if combined:
        named = first_few([f"{sku} at {retailer}" for retailer, sku in combined])
        notes.append(f"The file now has merged names as one total, which counts once: {named}.")
    corrected = {key for of, key in corrections.series_of(store) if of == history}
    if count := len(corrected.intersection(series)):
        notes.append(
            f"Your corrections stay on {counted(count, 'SKU')} where the file repeats the same "
            "figures. They are listed under Data, Corrections."
        )
    return notes
