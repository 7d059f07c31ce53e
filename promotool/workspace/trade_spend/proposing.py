"""Proposes a retailer's calendar from the open file, and takes the proposal in or writes it out."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain import codes
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import Promotion
from promotool.domain.schema import LARGEST_VOLUME, PROMOTIONS
from promotool.domain.units import Unit
from promotool.domain.weeks import YEAR, day_numbers, monday, week_label, week_of
from promotool.domain.wording import counted, first_few
from promotool.files.saving import write_table
from promotool.optimizer import proposal as optimizer
from promotool.optimizer import slots
from promotool.optimizer.proposed import Proposal
from promotool.optimizer.request import ProposalRequest
from promotool.optimizer.terms import LOADING
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision
from promotool.store.master_data import catalogue

from ..demand_plan import reading, scenarios
from ..forecasts import forecasting
from ..open_file import Workspace
from ..promotions import calendar
from ..promotions.calendar import Calendar
from ..promotions.entry import drafting, entering
from . import budget_shares, budgets


@dataclass(frozen=True)
class Peak:
    """The week in which the factory ships most, in consumer units."""

    week: int
    units: float


@dataclass(frozen=True)
class ProposalReview:
    """A proposal with what the planner needs to judge it."""

    proposal: Proposal
    peaks: tuple[Peak | None, ...]
    """These are over all retailers: with the proposal, as planned today, and a year before."""
    calendar: Calendar
    """This has only the retailer's own bookings."""
    revision: Revision


def propose(
    workspace: Workspace,
    request: ProposalRequest,
    amount: float | None = None,
    progress: Progress = SILENT,
    *,
    with_curve: bool = False,
    instead_of: Collection[str] = (),
) -> Proposal:
    """Propose a calendar without changing the file. An `amount` replaces the file's own budget.

    The proposal is an alternative to the Drafts in `instead_of`, and may use their weeks and money.
    """
    request = replace(request, retailer=_known_retailer(workspace, request.retailer))
    request.check()
    if amount is not None and not 0 <= amount <= LARGEST_VOLUME:
        raise InputError("A budget is an amount of 0 or more.")
    model, retailer = workspace.forecaster.model, request.retailer
    if model.is_starter:
        raise InputError("Train first: a proposal must rest on your own history.")
    if request.weeks.stop <= _first_without_actuals(workspace):
        raise InputError("Those weeks have actuals already. Choose later ones.")
    request = replace(request, earliest=max(request.earliest, _first_open_week(workspace)))
    if not request.open_weeks:
        raise InputError(
            f"Those weeks have begun. Start in {week_label(request.earliest)} or later."
        )
    first_steps = progress.part(0, 0.05, "Reading")
    request = budget_shares.funded(workspace, request, amount, first_steps, instead_of)
    (data,) = workspace.forecaster.batches(progress.part(0.05, 0.1), [retailer])
    data = _with_open_drafts(data, workspace.planning_week(), instead_of)
    proposal = optimizer.propose(model, data, request, progress.part(0.1, 1), with_curve=with_curve)
    names = data.products.set_index("sku")
    named = [replace(p, promotion=_named(p.promotion, names)) for p in proposal.promotions]
    return replace(proposal, promotions=named)


def review(
    workspace: Workspace,
    request: ProposalRequest,
    amount: float | None,
    progress: Progress = SILENT,
    instead_of: Collection[str] = (),
) -> ProposalReview:
    plan = reading.read(workspace, progress.part(0, 0.1)).plan
    revision = freshness.revision(workspace.store)
    proposal = propose(
        workspace, request, amount, progress.part(0.1, 1), with_curve=True, instead_of=instead_of
    )
    whole = calendar.read(workspace, whole_history=True)
    staying = (one for one in whole.bookings if one.promo_id not in instead_of)
    own = replace(whole, bookings=[one for one in staying if one.retailer == request.retailer])
    weeks, units = proposal.shipping_weeks, workspace.units.addable(Unit.UNITS)
    if weeks.start < plan.weeks.start or weeks.stop > plan.weeks.stop:
        return ProposalReview(proposal, (None, None, None), own, revision)
    columns = np.asarray(weeks) - plan.weeks.start
    planned, actual, last_year = (
        plan.weekly((), measure, units)[columns] for measure in ("dp", "actual", "last_year")
    )
    planned = np.where(np.asarray(weeks) < workspace.planning_week(), actual, planned)
    peaks = (
        _peak(planned + proposal.added_shipments, weeks.start),
        _peak(planned, weeks.start),
        _peak(last_year, weeks.start - YEAR),
    )
    return ProposalReview(proposal, peaks, own, revision)


def accept(workspace: Workspace, seen: ProposalReview) -> list[str]:
    """Add the proposed promotions as a new scenario, in one undo step, and return their ids."""
    retailer = seen.proposal.request.retailer
    drafts = [proposed.promotion for proposed in seen.proposal.promotions]
    with workspace.store.writing():
        if is_outdated(workspace, seen):
            raise ConflictError(
                f"The plans at {retailer} have changed since this was proposed. Propose again."
            )
        first = seen.proposal.request.weeks.start
        name = scenarios.free_name(workspace, f"Proposal {retailer} {week_label(first)}")
        owner = drafting.usual_owner(workspace, retailer)
        drafts = [replace(draft, scenario=name, owner=owner) for draft in drafts]
        label = f"Accept a proposal of {counted(len(drafts), 'draft')} at {retailer}"
        return entering.add_all(workspace, drafts, label)


def is_outdated(workspace: Workspace, seen: ProposalReview) -> bool:
    news = freshness.since(workspace.store, seen.revision)
    return news.concerns(freshness.LIFT_INPUTS, seen.proposal.request.retailer)


def with_last_year(workspace: Workspace, request: ProposalRequest) -> ProposalRequest:
    """Return the request with the limits filled in that it leaves to last year."""
    lines = workspace.forecaster.plans.at(request.retailer).lines
    present = _first_without_actuals(workspace)
    given = slots.last_year(lines[lines["counts"]], request.weeks, present)
    return slots.with_defaults(request, given)


def next_quarter(workspace: Workspace) -> int:
    """Return the first whole week of the first quarter that there is still time to plan."""
    day = monday(workspace.planning_week() + budgets.WEEKS_TO_AGREE)
    quarter = pd.Period(day - timedelta(days=1), "Q") + 1
    return week_of(quarter.start_time.date() + timedelta(days=6))


def write(workspace: Workspace, proposal: Proposal, path: Path) -> None:
    """Write a proposal as an import file of Drafts."""
    forecasting.refuse_as_target(workspace, path)
    rows = [
        {
            "promo_id": f"{draft.retailer} {week_label(draft.week)} {draft.lines[0].sku}",
            **{name: getattr(draft, name) for name in ("retailer", "start", "end", "status")},
            "description": draft.description,
            "sku": line.sku,
        }
        | dict(zip(LOADING, line.loading.dates(draft.start) if line.loading else (), strict=False))
        | {
            n: int(v) if isinstance(v, bool) else v
            for n, v in {**line.values, **line.custom}.items()
        }
        for draft in (proposed.promotion for proposed in proposal.promotions)
        for line in draft.lines
    ]
    columns = [column.name for column in PROMOTIONS.columns if column.name not in LOADING]
    columns += sorted({name for row in rows for name in row}.difference(columns))
    write_table(pd.DataFrame(rows, columns=columns, dtype=object), path)


def _known_retailer(workspace: Workspace, typed: str) -> str:
    retailers = list(catalogue.retailers(workspace.store))
    if (retailer := codes.spelled(typed, retailers)) not in retailers:
        raise InputError(f"There is no retailer {typed}. The file has {first_few(retailers, 8)}.")
    return retailer


def _first_without_actuals(workspace: Workspace) -> int:
    return (workspace.history_end or 0) + 1


def _first_open_week(workspace: Workspace) -> int:
    """Return the first week that has not begun. A file that ended long ago goes by its history."""
    this_week, after_history = week_of(workspace.today), _first_without_actuals(workspace)
    is_current = workspace.planning_week() == this_week
    return max(this_week + 1, after_history) if is_current else after_history


def _with_open_drafts(data: PlanningData, this_week: int, without: Collection[str]) -> PlanningData:
    """Count the Drafts that can still run, since they hold their weeks and their money."""
    is_open = data.lines["end"] >= day_numbers(monday(this_week))
    is_open &= ~data.lines["promo_id"].isin(list(without))
    return replace(data, lines=data.lines.assign(counts=data.lines["counts"] | is_open))


def _named(draft: Promotion, products: pd.DataFrame) -> Promotion:
    """Describe a draft by its product, or by what its products share."""
    own = products.loc[[line.sku for line in draft.lines]]
    shared = (own[name] for name in ("description", "sub_brand", "brand"))
    name = next(
        (texts.iloc[0] for texts in shared if texts.notna().all() and texts.nunique() == 1), None
    )
    what = name or first_few(own.index.tolist())
    if name and len(own) > 1:
        what += f", {len(own)} SKUs"
    depth = draft.lines[0].number("price_off")
    return replace(draft, description=f"{what}: {depth:g}% off" if depth else what)


def _peak(units: np.ndarray, first_week: int) -> Peak | None:
    if not (units > 0).any():
        return None
    return Peak(first_week + int(np.nanargmax(units)), float(np.nanmax(units)))
