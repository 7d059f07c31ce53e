"""Works out, cell by cell, what a table would hold had one import never been made."""

import numpy as np
from numpy.typing import NDArray

from promotool.store import Store
from promotool.store.change_log.changes import Change
from promotool.store.importing import import_journal
from promotool.store.importing.import_journal import (
    CHANGED,
    NOT_GIVEN,
    SAME,
    Values,
    Written,
    is_same,
)

Mask = NDArray[np.bool_]


class Reversal:
    """Undoes one table of an import. Every mask has an entry for each row that it had.

    First call `hand_over` for each later import in turn, and then `compare` with the file.
    """

    def __init__(self, written: Written) -> None:
        self.written = written
        self.taken_over = self._nowhere()
        """A later import has these rows too."""
        self.remove = self._nowhere()
        """The import added these rows, and nothing has touched them since."""
        self.edited = self._nowhere()
        """These rows stay, in whole or in part, since they were changed afterwards."""
        self.restore: dict[str, Mask] = {}
        self.earlier: dict[str, Values] = {}
        self._own = {name: cells.state == CHANGED for name, cells in written.columns.items()}

    def hand_over(self, later: Written) -> None:
        """Change a later import's journal, so that undoing it goes back to before this import."""
        written = self.written
        at = import_journal.places(written.keys, later.keys)
        has_row = at >= 0
        is_unedited = has_row.copy()
        for name in written.columns.keys() & later.columns.keys():
            own, other = written.columns[name], later.columns[name]
            given = self._own[name] & has_row & (other.state[at] != NOT_GIVEN)
            repeats = given & (other.state[at] == SAME)
            follows = repeats | (given & is_same(other.old[at], own.new))
            other.state[at[repeats]], other.new[at[repeats]] = CHANGED, own.new[repeats]
            other.old[at[follows]] = own.old[follows]
            is_unedited &= follows | ~given
            self._own[name] &= ~given
        later.existed[at[~written.existed & ~self.taken_over & is_unedited]] = False
        self.taken_over |= has_row

    def compare(self, store: Store) -> None:
        written = self.written
        blanks = import_journal.defaults(store, written.table)
        blanks.pop("done", None)  # A tick is no edit.
        names = list(dict.fromkeys([*written.columns, *blanks]))
        present, now = import_journal.stored(store, written.table, written.keys, names)
        is_added = present & ~written.existed & ~self.taken_over
        for name in names:
            blank = np.array(blanks.get(name), object)
            own = self._own.get(name, self._nowhere()) & present
            self.edited |= is_added & ~own & ~is_same(now[name], blank)
            if cells := written.columns.get(name):
                is_intact = is_same(now[name], cells.new)
                self.edited |= own & ~is_intact
                was_blank = is_same(cells.old, np.array(None))
                self.earlier[name] = np.where(was_blank, blank, cells.old)
                self.restore[name] = own & is_intact & ~is_added & (~was_blank | (name in blanks))
        if {"start", "end"} <= self.restore.keys():
            self._keep_periods_whole(now)
        self.remove = is_added & ~self.edited

    def _keep_periods_whole(self, now: dict[str, Values]) -> None:
        """Restore both dates or neither, since a mixed period is one that nobody meant."""
        start, end = (
            np.where(self.restore[name], self.earlier[name], now[name]) for name in ("start", "end")
        )
        is_broken = np.array([bool(a and b and b < a) for a, b in zip(start, end, strict=True)])
        for name in ("start", "end"):
            is_broken |= self._own[name] & ~self.restore[name]
        for name in ("start", "end"):
            self.restore[name] &= ~is_broken

    def keep(self, rows: Mask) -> None:
        """Leave these added rows as they are after all."""
        self.edited |= rows & self.remove
        self.remove &= ~rows

    @property
    def restored(self) -> Mask:
        return np.asarray(np.any([self._nowhere(), *self.restore.values()], axis=0))

    def changes(self, removed: Mask, *, clear: bool = False) -> list[Change]:
        """Return the changes that restore the cells, and remove these rows or `clear` them."""
        table, columns = self.written.table, self.written.columns
        rows = np.flatnonzero(self.restored | removed)
        wanted = []
        for row, key in zip(rows, self.written.keys.iloc[rows].to_dict("records"), strict=True):
            cells = self._own if removed[row] else self.restore
            names = [name for name in cells if cells[name][row]]
            if removed[row] and not clear:
                wanted.append(Change(table, key, {}, None))
            elif names:
                now = {name: columns[name].new[row] for name in names}
                wanted.append(Change(table, key, now, {n: self.earlier[n][row] for n in names}))
        return wanted

    def _nowhere(self) -> Mask:
        return np.zeros(len(self.written.keys), bool)
