"""Undoing an import of promotions, on which edits and exports may hang by now."""

from collections import Counter

import numpy as np

from promotool.store import Store
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.importing import import_journal, imports
from promotool.store.master_data import catalogue

from ..open_file import Workspace
from .reversal import Reversal


def apply(workspace: Workspace, heads: Reversal, lines: Reversal, removals: list[Change]) -> None:
    """Undo an import of promotions. One that it added stays whole if a planner has worked on it."""
    store = workspace.store
    ids, line_ids = heads.written.keys["promo_id"], lines.written.keys["promo_id"]
    keys = list(lines.written.keys.itertuples(index=False, name=None))
    with_figures = imports.edited_lines(store)
    worked_on = {*ids[heads.edited], *line_ids[lines.edited], *(one for one, _ in with_figures)}
    adopted = worked_on.intersection(ids[~heads.written.existed & ~heads.taken_over])
    lines.keep(line_ids.isin(adopted).to_numpy() | np.array([k in with_figures for k in keys]))

    returning = _returning(store, removals)
    left = Counter(promo_id for promo_id, _ in changes.keys(store, "lines", ("promo_id", "sku")))
    left.update(change.key["promo_id"] for change in returning if change.table == "lines")
    left.subtract(line_ids[lines.remove])
    emptied = {promo_id for promo_id in line_ids[lines.remove] if not left[promo_id]}
    # The next export has to clear what the ERP holds of these.
    exported = emptied & imports.exported_promotions(store)
    gone = emptied - exported
    import_journal.delete(store, "lines", lines.written.keys[line_ids.isin(gone)])
    import_journal.delete(store, "promotions", heads.written.keys[ids.isin(gone)])
    for plan, own_ids in ((heads, ids), (lines, line_ids)):
        for rows in plan.restore.values():
            rows &= ~own_ids.isin(gone).to_numpy()

    catalogue.add(store, set(heads.earlier["retailer"][heads.restore["retailer"]]), ())
    wanted = heads.changes(np.zeros(len(ids), bool)) + returning
    wanted += lines.changes(lines.remove & ~line_ids.isin(emptied).to_numpy())
    wanted += [
        Change("promotions", {"promo_id": promo_id}, {}, {"status": "Deleted"})
        for promo_id in sorted(exported)
    ]
    workspace.commit("Change promotions by undoing an import", wanted)


def _returning(store: Store, removals: list[Change]) -> list[Change]:
    """Return the changes that bring back what the import removed, where its place is free."""

    def is_free(change: Change) -> bool:
        head = changes.current(store, "promotions", {"promo_id": change.key["promo_id"]})
        if head is None or change.table == "promotions":
            return head is not None and head["status"] == "Deleted"
        line = {name: change.key[name] for name in ("promo_id", "sku")}
        has_product = changes.current(store, "products", {"sku": line["sku"]}) is not None
        return has_product and changes.current(store, "lines", line) is None

    return [change.inverse() for change in reversed(removals) if is_free(change)]
