"""Keeps the whole plan under a name, such as "Budget 2027". Each verb here can be undone."""

from collections.abc import Collection
from datetime import timedelta

from promotool.domain.codes import folded
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.progress import SILENT, Progress
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import Change
from promotool.store.change_log.freshness import Topic
from promotool.store.planning import versions

from ..forecasts import forecasting
from ..open_file import Workspace
from . import bridges, kept_plans
from .kept_plans import KeptPlan, PlanKind

LONGEST_NAME = 60
"""In letters. A longer name fits neither a drop-down list nor a chart."""
_UNDONE_WITHIN = timedelta(days=7)
"""A deleted version keeps its room in the file this long, for a window that could undo that."""


def listing(workspace: Workspace) -> list[KeptPlan]:
    """Return the versions, newest first."""
    return [one for one in kept_plans.listing(workspace) if one.kind is PlanKind.VERSION]


def keep(
    workspace: Workspace, name: str, progress: Progress = SILENT, counting: Collection[str] = ()
) -> KeptPlan:
    """Keep the plan as it is now. The Drafts in `counting` count as if they were Final."""
    store, name = workspace.store, _checked(workspace, name)
    seen, weeks = freshness.revision(store), forecasting.plan_weeks(workspace)
    plan = bridges.todays_plan(workspace, weeks, progress.part(0, 0.9, "Forecasting"), counting)
    body = plan.to_bytes(compact=True)
    progress(0.95)
    with store.writing():
        if freshness.since(store, seen).concerns([Topic.COMMON_DATA, Topic.MODEL]):
            raise ConflictError("The file's data changed meanwhile. Keep the version again.")
        now, name = workspace.clock(), _checked(workspace, name)
        versions.drop_deleted(store, now - _UNDONE_WITHIN)
        key = versions.add_plan(store, now, workspace.person, weeks, seen.action_id, body)
        versions.add_names(store, key, "retailer", plan.retailer)
        versions.add_names(store, key, "sku", plan.sku)
        change = Change(versions.TABLE, {"id": key}, None, {"name": name})
        workspace.act(f"Keep the plan as {name}", [change])
        return listing(workspace)[0]


def rename(workspace: Workspace, version: KeptPlan, name: str) -> None:
    with workspace.store.writing():
        old, new = {"name": version.name}, {"name": _checked(workspace, name, version)}
        change = Change(versions.TABLE, {"id": version.id}, old, new)
        workspace.act(f"Rename the version {version.name}", [change])


def delete(workspace: Workspace, version: KeptPlan) -> None:
    change = Change(versions.TABLE, {"id": version.id}, {"name": version.name}, None)
    workspace.act(f"Delete the version {version.name}", [change])


def _checked(workspace: Workspace, typed: str, own: KeptPlan | None = None) -> str:
    """Return the name without stray spaces, if no other version than `own` has it."""
    name = " ".join(typed.split())
    if not name:
        raise InputError("Give the version a name, such as Budget or October's estimate.")
    if len(name) > LONGEST_NAME:
        raise InputError(f"A version's name can have {LONGEST_NAME} letters at most.")
    others = (row for row in versions.listing(workspace.store) if not own or row["id"] != own.id)
    if taken := next((row["name"] for row in others if folded(row["name"]) == folded(name)), ""):
        raise InputError(f"There is a version {taken} already. Choose another name, or delete it.")
    return name
