"""Scenarios: named sets of Drafts, which are looked at and decided on together."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from promotool.domain.codes import folded
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.promotions import Promotion
from promotool.domain.scenarios import FINAL, Scenario
from promotool.domain.weeks import monday
from promotool.domain.wording import first_few
from promotool.store.planning import lines, promotions

from ..open_file import Workspace
from ..promotions.entry import entering, in_bulk

_MOST_NAMED = 8
"""An error names this many scenarios, so that it stays readable."""


def listing(workspace: Workspace) -> list[Scenario]:
    """Return the scenarios by name. Names that differ only in case are one."""
    names, ids = dict[str, str](), defaultdict[str, set[str]](set)
    for promo_id, name in _open_drafts(workspace):
        if name:
            names.setdefault(folded(name), name)
            ids[folded(name)].add(promo_id)
    return [Scenario(names[key], frozenset(ids[key])) for key in sorted(names)]


def all_drafts(workspace: Workspace) -> Scenario:
    ids = frozenset(promo_id for promo_id, _ in _open_drafts(workspace))
    return Scenario("All Drafts", ids, is_named=False)


def choices(workspace: Workspace) -> list[Scenario]:
    """Return what a plan can be seen with: no Drafts, each scenario, and all Drafts if any."""
    with workspace.store.reading():
        every = all_drafts(workspace)
        return [FINAL, *listing(workspace), *([every] if every.promo_ids else [])]


def _open_drafts(workspace: Workspace) -> list[tuple[str, str]]:
    now, last_known = workspace.planning_week(), workspace.history_end
    first = now if last_known is None else min(now, last_known + 1)
    return promotions.in_scenarios(workspace.store, monday(first))


def named(workspace: Workspace, name: str) -> Scenario:
    """Return the scenario of this name, in whatever case it was typed."""
    known = listing(workspace)
    if found := [one for one in known if folded(one.name) == folded(name.strip())]:
        return found[0]
    names = first_few([one.name for one in known], _MOST_NAMED)
    advice = f"The file has {names}." if known else "Give some Drafts a scenario first."
    raise InputError(f'No scenario "{name}" has a Draft that is still to run. {advice}')


def free_name(workspace: Workspace, wanted: str) -> str:
    """Return a name that no scenario has: the wanted one, or that with a number."""
    taken = {folded(one.name) for one in listing(workspace)}
    numbered = (f"{wanted} ({number})" for number in range(2, len(taken) + 2))
    return next(name for name in (wanted, *numbered) if folded(name) not in taken)


def rivals(workspace: Workspace, scenario: Scenario) -> frozenset[str]:
    """Return the Drafts that are not in a scenario."""
    return all_drafts(workspace).promo_ids - scenario.promo_ids


def overlaps(workspace: Workspace, scenario: Scenario) -> list[str]:
    """Name the Drafts that promote a SKU on the same days as a Final promotion does."""
    with workspace.store.reading():
        found = {
            f"{draft.promo_id} with {other}"
            for draft in in_bulk.read(workspace, sorted(scenario.promo_ids))
            for other, status, _ in lines.overlapping(workspace.store, draft)
            if status == "Final"
        }
    return sorted(found)


def make_final(workspace: Workspace, scenario: Scenario) -> None:
    """Set all the Drafts of a scenario to Final, as one step that can be undone."""
    _change(
        workspace, scenario, f"Make {scenario.name} Final", lambda x: replace(x, status="Final")
    )


def delete(workspace: Workspace, scenario: Scenario) -> None:
    """Set all the Drafts of a scenario to Deleted, as one step that can be undone."""
    label = f"Delete the scenario {scenario.name}"
    _change(workspace, scenario, label, lambda draft: replace(draft, status="Deleted"))


def rename(workspace: Workspace, scenario: Scenario, name: str) -> None:
    if not (name := " ".join(name.split())):
        raise InputError("Give the scenario a name.")
    with workspace.store.writing():
        if folded(name) != folded(scenario.name) and free_name(workspace, name) != name:
            raise InputError(f"There is a scenario {name} already. Choose another name.")
        label = f"Rename the scenario {scenario.name}"
        _change(workspace, scenario, label, lambda draft: replace(draft, scenario=name))


def _change(
    workspace: Workspace, seen: Scenario, label: str, changed: Callable[[Promotion], Promotion]
) -> None:
    with workspace.store.writing():
        if seen not in listing(workspace):
            raise ConflictError(
                f"Someone has added Drafts to {seen.name}, or taken some out. Nothing was changed: "
                "look at it again first."
            )
        drafts = in_bulk.read(workspace, sorted(seen.promo_ids))
        entering.save_all(workspace, [(draft, changed(draft)) for draft in drafts], label)
