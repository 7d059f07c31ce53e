"""Works out, cell by cell, what the history or a panel would hold without one import."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from promotool.store import Store
from promotool.store.importing import import_journal
from promotool.store.importing.import_journal import (
    CHANGED,
    NOT_GIVEN,
    SAME,
    Written,
    is_same,
)

Mask = NDArray[np.bool_]


class Reversal:
    """Undoes one table of an import. Every mask has an entry for each row that it had.

    First call `hand_over` for each later import in turn, and then `apply` it to the file.
    """

    def __init__(self, written: Written) -> None:
        self.written = written
        self.taken_over = self._nowhere()
        """A later import has these rows too."""
        self.removed = self._nowhere()
        """The import added these rows, and nothing has touched them since."""
        self.edited = self._nowhere()
        """These rows stay, in whole or in part, since they were changed afterwards."""
        self.restored = self._nowhere()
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

    def apply(self, store: Store, tables: Mapping[str, Mask]) -> None:
        """Write the earlier cells back, given which of the rows each table has."""
        for table, is_here in tables.items():
            if is_here.any():
                self._apply(store, table, is_here)

    def _apply(self, store: Store, table: str, is_here: Mask) -> None:
        written = self.written
        blanks = import_journal.defaults(store, table)
        names = list(dict.fromkeys([*written.columns, *blanks]))
        present, now = import_journal.stored(store, table, written.keys, names)
        present &= is_here
        is_added = present & ~written.existed & ~self.taken_over
        for name in names:
            own = self._own.get(name, self._nowhere()) & present
            self.edited |= is_added & ~own & ~is_same(now[name], np.array(blanks.get(name), object))
            if cells := written.columns.get(name):
                is_intact = is_same(now[name], cells.new)
                self.edited |= own & ~is_intact
                may_be = ~is_same(cells.old, np.array(None)) | (name in blanks)
                rows = own & is_intact & ~is_added & may_be
                import_journal.update(store, table, written.keys[rows], name, cells.old[rows])
                self.restored |= rows
        import_journal.delete(store, table, written.keys[is_added & ~self.edited])
        self.removed |= is_added & ~self.edited

    def _nowhere(self) -> Mask:
        return np.zeros(len(self.written.keys), bool)
