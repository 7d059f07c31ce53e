"""Imported sales and shipments replace the figures that were imported under the same names."""

import numpy as np
import pandas as pd

from promotool.domain.corrections import BLANK, Weeks
from promotool.domain.planning import SERIES
from promotool.domain.progress import Progress
from promotool.domain.schema import Kind
from promotool.domain.wording import counted, first_few
from promotool.store import Store
from promotool.store.actuals import corrections, volumes, weekly_rows
from promotool.store.actuals.originals import Originals
from promotool.store.actuals.weekly_rows import Series
from promotool.store.importing.import_journal import Journal, Written

from ...open_file import Workspace
from . import restatements
from .merger import Counts, Merger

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
        self.compared, self._store = compared, workspace.store
        originals = Originals(self._store)
        self._combined, zeros = _combined_series(self._store, originals, kind.name, rows)
        rows = pd.concat([rows, zeros], ignore_index=True) if len(zeros) else rows
        self._batch = volumes.VolumeBatch(kind.name, rows, originals)
        self.retailers, self.skus = map(list, map(set, zip(*self._batch.series, strict=True)))
        self.notes = _notes(self._store, kind.name, self._batch.series, self._combined)

    def count_existing(self, progress: Progress) -> int:
        written = self.compared = self.compared or self._batch.compare(self._store, progress)
        self.warnings = restatements.warnings(self._batch, written, self._combined)
        self.counts = Counts.of(written)
        return super().count_existing(progress)

    def write(self, action_id: int, progress: Progress) -> Journal:
        assert self.compared
        self._batch.write(self._store, self.compared.is_news, action_id, progress)
        return Journal([self.compared])


def _combined_series(
    store: Store, originals: Originals, history: str, rows: pd.DataFrame
) -> tuple[list[Series], pd.DataFrame]:
    """Find the merged series whose source now reports their total under one of their names.

    Return all their members, and rows of zeros for the names that would otherwise count twice.
    """
    combined, zeros = [], []
    groups = rows.groupby(SERIES).indices if originals.names.merges else {}
    measures = {name: place for name, place in _VOLUMES.items() if name in rows}
    for key, places in groups.items():
        others = set(originals.members(originals.present(key))) - {key}
        if not others or others & groups.keys():
            continue
        own, given = originals.imported(history, key), rows.iloc[places]
        total = weekly_rows.weeks_of(store, history, *originals.present(key))
        if _are_totals(given, measures, own, total):
            combined += [key, *others]
            for other in others:
                earlier = originals.imported(history, other)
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
