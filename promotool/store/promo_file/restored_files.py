"""What a backup takes over from the file that it replaces."""

from collections import defaultdict
from datetime import datetime

from ..change_log import changes
from ..change_log.changes import ActionKind
from ..connection import Row, Store
from ..exporting import exported_names, exports

_EXPORTS = "SELECT exports.*, at, person, label FROM exports JOIN actions USING (id) ORDER BY id"


def carry_over_exports(source: Store, target: Store) -> None:
    """Give `target` the exports made or withdrawn since: the ERP does not go back in time."""
    known: defaultdict[object, list[Row]] = defaultdict(list)
    for row in target.rows(_EXPORTS):
        known[_identity(row)].append(row)
    is_behind = False
    for row in source.rows(_EXPORTS):
        twins = known[_identity(row)]
        if not twins:
            _copy(source, target, row)
        elif (twin := twins.pop(0))["state"] != row["state"]:
            exports.set_state(target, twin["id"], row["state"])
        else:
            continue
        is_behind = True
    if is_behind:
        # Those exports may have changed or cleared any promotion that the ERP had.
        target.run(
            "UPDATE trails SET export_state = 'changed' "
            "WHERE export_state = 'current' OR promo_id IN (SELECT promo_id FROM snapshot_lines)"
        )


def _identity(export: Row) -> object:
    """Return what identifies an export. Its id does not, since carrying it over changes that."""
    return export["at"], export["target"], export["row_count"], export["quantity"]


def _copy(source: Store, target: Store, row: Row) -> None:
    at, person, label = (row.pop(name) for name in ("at", "person", "label"))
    export_id = changes.record(target, datetime.fromisoformat(at), person, label, ActionKind.OTHER)
    target.add("exports", row | {"id": export_id})
    for table in exports.DETAILS:
        details = source.frame(f"SELECT * FROM {table} WHERE export_id = ?", (row["id"],))
        target.insert(table, details.assign(export_id=export_id))
    exported_names.look_up_again(target, export_id)


def number_after(source: Store, target: Store, action_id: int) -> None:
    """Renumber the latest action of `target`, so that it is news to whoever has seen `source`."""
    following = max(action_id, changes.last_action(source) + 1)
    target.run("UPDATE actions SET id = ? WHERE id = ?", (following, action_id))
