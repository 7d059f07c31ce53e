"""Renaming, merging and removing products and retailers.

Each is one transaction, after a backup. That backup is the way back: none can be undone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from promotool.demand_plan import spreading
from promotool.domain import codes
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.wording import first_few
from promotool.store import Store
from promotool.store.actuals import following_codes
from promotool.store.change_log import changes, freshness
from promotool.store.change_log.changes import ActionKind, Change
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.exporting import stranded_exports
from promotool.store.forecasts import models
from promotool.store.master_data import catalogue, merging, renaming
from promotool.store.master_data.aliases import NOUNS, TABLES, Subject
from promotool.store.master_data.merged_figures import Cell, Figure, TypedFigures
from promotool.store.master_data.merges import Merge
from promotool.store.planning import promotions, warehouses

from ..demand_plan import reading
from ..models.training import MODELS
from ..open_file import Workspace

__all__ = [
    "NOUNS",
    "Reach",
    "Subject",
    "forget_steps",
    "merge",
    "names",
    "reach",
    "remove",
    "rename",
]


@dataclass(frozen=True)
class Reach:
    """What a renaming, merging or removal would touch."""

    weeks: int
    """This counts the rows of sales and shipments."""
    promotions: int
    exported: int
    """The ERP holds this many units for coming weeks, under a code that would be retired."""
    model: str | None
    """This names the model in use, if it has learnt from them and needs training again."""
    shared_weeks: int = 0
    """In a merging, both have a volume in this many weeks."""
    equal_weeks: int = 0
    is_converted: bool = False
    """The former name's shipments are in another unit, and are converted to the kept one's."""
    typed_shares: int = 0
    """So many shares of warehouses were typed for one of the two, and go if they are added up."""
    one_sided: Sequence[str] = ()
    """These kinds have rows for one of the two that the other lacks, which will hold for both."""

    @property
    def looks_duplicated(self) -> bool:
        """Say whether both names seem to hold the same history, which adding would double."""
        return 2 * self.equal_weeks > self.shared_weeks


def names(workspace: Workspace, subject: Subject) -> list[str]:
    store = workspace.store
    return catalogue.skus(store) if subject == "sku" else list(catalogue.retailers(store))


def reach(workspace: Workspace, subject: Subject, old: Sequence[str], new: str | None) -> Reach:
    """Work out what would be touched. `new` is None for a removal."""
    store, week = workspace.store, workspace.planning_week()
    weeks = sum(renaming.count_weeks(store, subject, name) for name in old)
    model = models.name_in_use(store)
    retired = [name for name in old if _retires_code(store, subject, name, new)]
    is_merging = new is not None and new in names(workspace, subject)
    merge = _merge(workspace, subject, old[0], new, True) if new and is_merging else None
    shared, equal = renaming.shared_weeks(store, subject, old[0], merge.kept) if merge else (0, 0)
    both = subject, old[0], new or ""
    return Reach(
        weeks,
        len(renaming.promotions_of(store, subject, list(old))),
        sum(stranded_exports.exported_units(store, subject, name, week) for name in retired),
        model if weeks and model in MODELS else None,
        shared,
        equal,
        bool(merge and (merge.case_power or merge.in_cases)),
        warehouses.count_shares_of_parts(store, *both) if shared else 0,
        renaming.one_sided(store, *both) if shared else (),
    )


def rename(
    workspace: Workspace, subject: Subject, old: str, new: str, progress: Progress = SILENT
) -> None:
    """Rename a retailer or SKU. Later imports that use the old name go to the new one."""
    new, noun = new.strip(), NOUNS[subject]

    def check() -> None:
        known = _known(workspace, subject, [old])
        if new in ("", old):
            raise InputError(f"Type the new name of the {noun}.")
        if (taken := codes.spelled(new, set(known) - {old})) in known:
            raise InputError(f"There is a {noun} {taken} already. Merge the two, if they are one.")

    _back_up(workspace, check, "renaming", progress)
    with workspace.store.writing():
        check()
        _log(workspace, subject, old, new, f"Rename {noun} {old} to {new}")
        renaming.rename(workspace.store, subject, old, new)
        progress(1)


def merge(
    workspace: Workspace,
    subject: Subject,
    old: str,
    into: str,
    progress: Progress = SILENT,
    *,
    add_up: bool = True,
) -> None:
    """Merge one into another. Figures that both have are added up, or else `into` keeps its own."""

    def check() -> None:
        if into in ("", old):
            raise InputError(f"Choose another {NOUNS[subject]} to merge {old} into.")
        _known(workspace, subject, [old, into])

    _back_up(workspace, check, "merging", progress)
    others = TypedFigures(workspace.store, Merge(subject, old, into, add_up)).others()
    forecast = _forecast(workspace, others, progress.part(0.3, 0.7, "Forecasting"))
    with workspace.store.writing():
        check()
        wanted = _merge(workspace, subject, old, into, add_up)
        action = _log(workspace, subject, old, into, f"Merge {NOUNS[subject]} {old} into {into}")
        if add_up and renaming.shared_weeks(workspace.store, subject, old, into)[0]:
            warehouses.drop_shares_of_parts(workspace.store, subject, old, into)
        merging.merge(workspace.store, action, subject, wanted, forecast)
        following_codes.follow(workspace.store)
        progress(1)


def remove(
    workspace: Workspace, subject: Subject, old: Sequence[str], progress: Progress = SILENT
) -> None:
    """Remove retailers or SKUs with their history, promotion lines and all else."""
    store, table = workspace.store, TABLES[subject]
    label = f"Remove {NOUNS[subject]}{'s' if len(old) > 1 else ''} {first_few(old)}"
    _back_up(workspace, lambda: _known(workspace, subject, old), "removing", progress)
    with store.writing():
        _known(workspace, subject, old)
        keys = [{str(subject): name} for name in old]
        logged = [Change(table, key, changes.current(store, table, key), None) for key in keys]
        touched = renaming.promotions_of(store, subject, list(old))
        renaming.remove(store, subject, list(old))
        _settle(workspace, label, ActionKind.CHANGE, logged, touched, are_moved=True)
        progress(1)


def _back_up(
    workspace: Workspace, check: Callable[[], object], occasion: str, progress: Progress
) -> None:
    check()  # A refusal should not push an older backup out.
    workspace.store.back_up(f"before {occasion}", progress.part(0, 0.3, "Backing up"))
    progress(0.3, occasion.capitalize())


def _known(workspace: Workspace, subject: Subject, wanted: Sequence[str]) -> list[str]:
    known = names(workspace, subject)
    if unknown := sorted(set(wanted).difference(known)):
        raise InputError(f"There is no {NOUNS[subject]} {first_few(unknown)} in this file.")
    return known


def _retires_code(store: Store, subject: Subject, old: str, new: str | None) -> bool:
    """Say whether the ERP's code goes out of use. A retailer's own code outlives its name."""
    if subject == "sku" or new is None:
        return True
    known = catalogue.retailers(store)
    return (known.get(old) or old) != ((known[new] if new in known else known.get(old)) or new)


def _merge(workspace: Workspace, subject: Subject, old: str, into: str, add_up: bool) -> Merge:
    """Return the merge, with what it takes to bring the shipments of both to one unit."""
    in_cases = workspace.units.in_cases
    if subject == "retailer":
        return Merge(subject, old, into, add_up, (old in in_cases) - (into in in_cases))
    products = catalogue.product_rows(workspace.store)
    former, kept = (products[sku]["case_pack"] for sku in (old, into))
    if not (former and kept) or former == kept:
        return Merge(subject, old, into, add_up)
    return Merge(subject, old, into, add_up, 0, former / kept, sorted(in_cases))


def _forecast(workspace: Workspace, cells: set[Cell], progress: Progress) -> dict[Cell, Figure]:
    """Return the DP forecast of those of these cells that the demand plan has."""
    if not cells:
        return {}
    plan = reading.read(workspace, progress).plan
    rows = {key: row for row, key in enumerate(zip(plan.retailer, plan.sku, strict=True))}
    places = {c: (rows[c[:2]], c[2]) for c in cells if c[:2] in rows and c[2] in plan.weeks}
    units = {
        (row, week): float(plan.dp[row, week - plan.weeks.start]) for row, week in places.values()
    }
    found = spreading.with_promotions(plan, units)
    return {c: Figure(found[at].units, found[at].promotions) for c, at in places.items()}


def _log(workspace: Workspace, subject: Subject, old: str, new: str, label: str) -> int:
    """Log a renaming or merge that is about to be made, and return the action."""
    store = workspace.store
    is_merging = new in names(workspace, subject)
    touched = renaming.promotions_of(store, subject, [old, new])
    logged = Change("aliases", {"subject": subject}, {"name": old}, {"name": new})
    kind = ActionKind.MERGE if is_merging else ActionKind.CHANGE
    are_moved = is_merging or _retires_code(store, subject, old, new)
    return _settle(workspace, label, kind, [logged], touched, are_moved=are_moved)


def _settle(
    workspace: Workspace,
    label: str,
    kind: ActionKind,
    logged: list[Change],
    touched: list[str],
    *,
    are_moved: bool,
) -> int:
    store = workspace.store
    action = changes.record(store, workspace.clock(), workspace.person, label, kind, logged)
    promotions.note_moved(store, touched if are_moved else ())
    freshness.note(store, Touch(Topic.COMMON_DATA))
    store.after_commit(lambda: forget_steps(workspace))
    return action


def forget_steps(workspace: Workspace) -> None:
    """Drop the steps to undo and redo, because they name what is no longer there."""
    workspace.undo_steps.clear()
    workspace.redo_steps.clear()
