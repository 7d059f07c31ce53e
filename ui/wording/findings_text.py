"""The data check's findings, for the window, the terminal and scripts."""

from collections.abc import Sequence
from typing import Any

from promotool.checks.findings import Finding
from promotool.domain.weeks import monday
from promotool.domain.wording import counted
from promotool.workspace.imports.conflicts import Described

NOTHING_FOUND = "The data check found nothing that looks wrong."


def as_list(found: Sequence[Finding]) -> str:
    if not found:
        return NOTHING_FOUND
    heading = f"{counted(len(found), 'finding')}, by the units at stake:"
    return "\n".join([heading, *(f"{one.volume:>12,.0f}  {one.message}" for one in found)])


def as_conflict_list(waiting: Sequence[Described]) -> str:
    heading = (
        f"{counted(len(waiting), 'conflict')} with imported files. The promo file keeps its own "
        "side until a planner decides in the window:"
    )
    return "\n".join([heading, *(f"  {one.sentence}" for one in waiting)])


def as_conflict_record(one: Described) -> dict[str, Any]:
    conflict = one.conflict
    sides = {"here": conflict.here, "there": conflict.there}
    where = {"table": conflict.table, "key": conflict.key, "source": one.source}
    return {"kind": conflict.cause.value, **where, **sides, "message": one.sentence}


def as_record(finding: Finding) -> dict[str, Any]:
    record = {
        "kind": finding.kind.value,
        "retailer": finding.retailer,
        "sku": finding.sku,
        "week": monday(finding.weeks[0]).isoformat(),
        "last_week": monday(finding.weeks[-1]).isoformat(),
        "history": finding.history,
        "volume": round(finding.volume),
        "message": finding.message,
    }
    details = {
        "promo_id": finding.promo_id,
        "shift": finding.shift,
        "factors": dict(finding.factors),
        "members": list(map(as_record, finding.members)),
    }
    return record | {name: value for name, value in details.items() if value}
