"""Typing targets into the demand plan."""

from collections.abc import Sequence
from datetime import date

from promotool.demand_plan import measures, spreading
from promotool.demand_plan.grouping import Group
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.codes import folded
from promotool.domain.errors import InputError
from promotool.domain.money.targets import SCOPE, Target
from promotool.domain.planning import EVERY
from promotool.domain.schema import TARGETS
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import date_of
from promotool.domain.wording import counted
from promotool.store.change_log.changes import Change, between
from promotool.store.planning import targets

from ..open_file import Workspace


def can_have_target(group: Group) -> bool:
    return all(level in SCOPE for level, _ in group)


def save(
    workspace: Workspace,
    plan: DemandPlan,
    periods: Periods,
    figures: spreading.Totals,
    conversion: Conversion,
    reason: str = "",
) -> None:
    """Set the targets of these rows and periods, or remove them, as one step that can be undone.

    In money they are net revenue, and in any other unit volume.
    """
    in_money, wanted = conversion.unit is Unit.MONEY, list[Change]()
    for (group, period), figure in figures.items():
        TARGETS.column("amount" if in_money else "units").check(figure, "Not saved")
        worth = measures.per_target_unit(plan, group, conversion)
        if not worth > 0:
            raise InputError("This row cannot be counted in this unit. Choose another.")
        scope = tuple(dict(group).get(level, EVERY) for level in SCOPE)
        own = [t for t in plan.targets.listed if _is_same(t.scope, scope)]
        days = date_of(periods.first[period]), date_of(periods.stop[period] - 1)
        if figure is not None:
            figure = round(figure / worth, 2)
            _check_room(own, days, figure, in_money=in_money)
        wanted += _changes(own, scope, days, {"amount" if in_money else "units": figure})
    if not wanted and None in figures.values():
        raise InputError(
            "This figure comes from targets for other rows or periods: see Data → Targets."
        )
    verb = "Remove" if set(figures.values()) == {None} else "Set"
    workspace.act(f"{verb} {counted(len(figures), 'target')}", wanted, reason)


def _is_same(one: Sequence[str], other: Sequence[str]) -> bool:
    return list(map(folded, one)) == list(map(folded, other))


def _check_room(
    own: Sequence[Target], days: tuple[date, date], figure: float, *, in_money: bool
) -> None:
    """Refuse a figure that could not show, since targets for shorter periods come first."""
    inner = [
        (target, given)
        for target in own
        if days[0] <= target.start and target.end <= days[1] and (target.start, target.end) != days
        if (given := target.figure(in_money=in_money)) is not None
    ]
    taken = {d for t, _ in inner for d in range(t.start.toordinal(), t.end.toordinal() + 1)}
    if len(taken) > (days[1] - days[0]).days or any(given > figure for _, given in inner):
        raise InputError(
            "This period has targets for shorter ones. Change or remove those. Nothing was changed."
        )


def _changes(
    own: Sequence[Target],
    scope: Sequence[str],
    days: tuple[date, date],
    figure: dict[str, float | None],
) -> list[Change]:
    """Return what puts one figure into the target for these days. One without any is removed."""
    seen = next((target for target in own if (target.start, target.end) == days), None)
    old = {"units": seen.units, "amount": seen.amount} if seen else None
    new = (old or {"units": None, "amount": None}) | figure
    key = targets.key(seen.scope if seen else scope, *days)
    return between(TARGETS.table, key, old, None if set(new.values()) == {None} else new)
