"""Proposes a calendar, forecasts it whole, and chooses again until that keeps the limits."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints
from promotool.domain.errors import InputError
from promotool.domain.planning import CUSTOM, PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import LOADING_WEEKS, Line, Promotion
from promotool.domain.schema import DRIVERS, TERMS, Type
from promotool.domain.threads import one_thread
from promotool.domain.weeks import YEAR, date_of
from promotool.forecast import AppliedModel, Forecast, Model, forecast
from promotool.history import History

from . import choosing, easing, limits, slots
from .candidates import PricedCandidates, as_planned, priced
from .eligibility import Eligible, eligible
from .outcomes import CalendarOutcome, valued_lines, weekly_shipments
from .program import OutOfTimeError, Program
from .request import Choice, Goal, ProposalRequest, Slot

_FREE_ROUNDS = 3
"""After so many rounds a new choice may only take promotions out, so that the search ends."""
_LARGE_CALENDAR = 40
"""A calendar of more promotions than this gets no free rounds, since each would be slow."""


@dataclass(frozen=True)
class Proposed:
    choice: Choice
    promotion: Promotion
    """The promotion as a Draft without an id."""
    brands: tuple[str, ...]
    outcome: CalendarOutcome
    cannibalization: float
    dip: float
    """The dip and the cannibalization are in consumer units, and usually negative."""
    season: float
    """The volume that its week gives, over that of an average week of the period."""
    earlier: int
    """How many promotions of about this depth these SKUs have had there. If none, it is untried."""
    tried_around: tuple[float, float]
    """The nearest depths under and over this one that they have had."""
    best_depth: float
    """The depth that would do most for the goal in this week, were there no limits."""
    is_pinned: bool


@dataclass(frozen=True)
class SlotUse:
    """One kind of room at the retailer. A weekly kind is counted in the busiest week."""

    slot: Slot
    last_year: int | None
    planned: int
    with_proposal: int
    one_more: float | None = None
    """What one more than the limit would add to the goal, if that is known."""


@dataclass(frozen=True)
class Proposal:
    request: ProposalRequest
    """The request, with last year's limits filled in."""
    today: CalendarOutcome
    """The outcome of the promotions that are planned already."""
    last_year: CalendarOutcome
    with_proposal: CalendarOutcome
    added: CalendarOutcome
    """The outcome of the proposed promotions alone."""
    added_shipments: Floats
    """What the proposal adds to each of the `shipping_weeks`, in consumer units."""
    promotions: list[Proposed] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    without_fixed_cost: list[str] = field(default_factory=list)
    candidates: int = 0
    paying: int = 0
    """How many candidates would add to the goal."""
    exhausted: list[str] = field(default_factory=list)
    """The names of the limits that leave room for none of their paying candidates."""
    shortfall: float = 0.0
    """The part by which the choice may lie under the best possible, by the solver's bound."""
    curve: list[tuple[float, float]] = field(default_factory=list)
    """The spend and margin of the best choice under other budgets."""
    slots: list[SlotUse] = field(default_factory=list)
    is_out_of_time: bool = False
    """Whether the solver's time limit stopped the search, so that a better calendar may exist."""

    @property
    def gain(self) -> float:
        """The margin that the proposal adds, net of what it takes from planned promotions."""
        return self.with_proposal.margin.value - self.today.margin.value

    @property
    def shipping_weeks(self) -> range:
        return _shipping_weeks(self.request)


def propose(
    model: Model,
    data: PlanningData,
    request: ProposalRequest,
    progress: Progress = SILENT,
    *,
    with_curve: bool = False,
) -> Proposal:
    """Propose a calendar from one retailer's data, whose lines that count stay as they are."""
    request.check()
    weeks, shipping = request.weeks, _shipping_weeks(request)
    with one_thread():
        applied = AppliedModel.of(model, History.of(data), progress.part(0, 0.05, "Forecasting"))
        planned, present = data.lines[data.lines["counts"]], applied.history.weeks.stop
        given = slots.last_year(planned, weeks, present)
        request = replace(request, earliest=max(request.earliest, present))
        request = slots.with_defaults(request, given)
        taken = {slot: slots.taken(planned, slot, weeks) for slot in Slot}
        before = applied.forecast(range(shipping.start - YEAR, shipping.stop))
        lines, found = valued_lines(before, data, weeks), eligible(applied, request)
        today = CalendarOutcome.of(lines)
        year_ago = range(weeks.start - YEAR, weeks.stop - YEAR)
        last_year = CalendarOutcome.of(valued_lines(before, data, year_ago))
        nothing = Proposal(
            request,
            today,
            last_year,
            today,
            CalendarOutcome.of(lines[:0]),
            np.zeros(len(shipping)),
            left_out=found.left_out,
            slots=[SlotUse(slot, given.get(slot), n, n) for slot, n in taken.items()],
        )
        if found.lines.empty:
            if request.pinned:
                raise InputError("No promotion can run under these limits, not even a pinned one.")
            return nothing
        candidates = priced(model, data, found, before, progress.part(0.1, 0.55, "Pricing"))
        program = choosing.program_for(request, found, candidates, planned)
        chooser = _Chooser(model, data, request, found, candidates, before)
        proposal, chosen = chooser.best(program, nothing, progress.part(0.55, 0.85, "Choosing"))
        if not with_curve:
            return proposal
        progress(0.85, "Trying other budgets")
        curve = easing.curve(program, candidates, len(request.budgets), chosen, proposal.gain)
        return replace(proposal, curve=curve)


@dataclass(frozen=True)
class _Chooser:
    model: Model
    data: PlanningData
    request: ProposalRequest
    found: Eligible
    candidates: PricedCandidates
    before: Forecast

    def best(self, first: Program, nothing: Proposal, progress: Progress) -> tuple[Proposal, Ints]:
        """Return the proposal and its candidates. `nothing` is the proposal of no promotions."""
        program, bound, rounds, is_out_of_time = first, None, 0, False
        while True:
            progress(1 - 0.6**rounds)
            if (solution := program.solve()) is None:
                raise InputError(
                    "With the pinned promotions, the budgets and the least ROI cannot all be met. "
                    "Unpin some, or ease a limit."
                )
            chosen, bound = solution.chosen, solution.bound if bound is None else bound
            is_out_of_time |= solution.is_out_of_time
            whole, lines, own = self._forecast(chosen)
            if (mended := self._mended(program, chosen, own)) is None:
                break
            program, rounds = mended, rounds + 1
            if rounds >= _FREE_ROUNDS or len(chosen) > _LARGE_CALENDAR:
                is_chosen = np.isin(np.arange(len(program.value)), chosen)
                program = replace(program, allowed=program.allowed & is_chosen)
        if is_out_of_time and not len(chosen):
            raise OutOfTimeError
        new, old = (weekly_shipments(one, nothing.shipping_weeks) for one in (whole, self.before))
        proposal = replace(
            nothing,
            with_proposal=CalendarOutcome.of(lines),
            added_shipments=new - old,
            added=CalendarOutcome.of(own),
            promotions=self._described(own, first),
            without_fixed_cost=self.found.without_fixed_cost,
            candidates=len(first.value),
            paying=int((first.value > 0).sum()),
            exhausted=choosing.exhausted(first),
            shortfall=max(1 - first.worth(chosen) / bound, 0) if bound > 0 else 0.0,
            slots=self._slots(nothing.slots, first, chosen),
            is_out_of_time=is_out_of_time,
        )
        return proposal, chosen

    def _slots(self, before: list[SlotUse], program: Program, chosen: Ints) -> list[SlotUse]:
        """Return the use of the retailer's room with the chosen, and what more would be worth."""
        request, lines = self.request, self.candidates.lines
        lines = as_planned(lines[lines["candidate"].isin(chosen)], self.data, counts=True).lines
        worths = easing.one_more(program, self.candidates.table[request.goal.value].to_numpy())
        return [
            replace(
                use,
                with_proposal=slots.taken(lines[lines["counts"]], use.slot, request.weeks),
                one_more=worths.get(use.slot),
            )
            for use in before
        ]

    def _forecast(self, chosen: Ints) -> tuple[Forecast, pd.DataFrame, pd.DataFrame]:
        """Return the forecast with the chosen candidates, its valued lines, and their own."""
        lines = self.candidates.lines[self.candidates.lines["candidate"].isin(chosen)]
        data = as_planned(lines, self.data, counts=True)
        whole = forecast(self.model, data, _shipping_weeks(self.request))
        valued = valued_lines(whole, data, self.request.weeks)
        heads = lines[["promo_id", "candidate"]].drop_duplicates()
        own = valued.merge(heads).merge(lines[["promo_id", "sku", "brand"]], how="left")
        return whole, valued, own

    def _mended(self, program: Program, chosen: Ints, own: pd.DataFrame) -> Program | None:
        """Return a program that rules this choice out, or None if its forecast keeps the limits."""
        request, rows, mended = self.request, list(program.limits), program
        for k, money in enumerate(limits.of_money(own[own["promoted"]], request)):
            if (spent := money.used(chosen)) > money.most:
                rows[k] = replace(rows[k], most=rows[k].used(chosen) * money.most / spent - 0.01)
                mended = replace(mended, limits=rows)
        if request.least_roi is not None and program.surplus is not None:
            short = request.least_roi * own["spend"].sum() - own["margin"].sum()
            if short > 0:
                # The candidates promised too much, so ask that much more of each unit of spend.
                spend = self.candidates.table["spend"].to_numpy() + 1
                excess = (program.surplus[chosen].sum() + short) / spend[chosen].sum()
                mended = replace(mended, surplus=program.surplus - excess * spend)
        if request.goal is Goal.MARGIN:
            margins = own.groupby("candidate")["margin"].sum()
            losing = np.isin(np.arange(len(program.value)), margins.index[margins <= 0])
            if (losing & ~program.pinned).any():
                mended = replace(mended, allowed=program.allowed & ~losing)
        return None if mended is program else mended

    def _described(self, own: pd.DataFrame, program: Program) -> list[Proposed]:
        table, found = self.candidates.table, self.found
        best = table.assign(value=program.value).sort_values("value")
        best_offer = best.groupby(["group", "week"])["offer"].last()
        chosen = self.candidates.lines[self.candidates.lines["candidate"].isin(own["candidate"])]
        lines: dict[int, list[dict[str, Any]]] = {}
        for line in chosen.to_dict("records"):
            lines.setdefault(line["candidate"], []).append(line)
        proposed = []
        for number, rows in own.groupby("candidate"):
            first, victims = lines[number][0], rows[~rows["promoted"]]
            skus = tuple(line["sku"] for line in lines[number])
            group, (depth, support) = found.groups[first["group"]], found.offers[first["offer"]]
            proposed.append(
                Proposed(
                    Choice(skus, first["week"], depth, support),
                    _as_promotion(lines[number]),
                    tuple(sorted(rows["brand"].dropna().unique())),
                    CalendarOutcome.of(rows),
                    float(victims["volume"].sum()),
                    float(rows["dip"].sum()),
                    float(table["season"][number]),
                    group.earlier(depth),
                    group.tried_around(depth),
                    found.offers[best_offer[first["group"], first["week"]]][0],
                    bool(program.pinned[number]),
                )
            )
        return sorted(proposed, key=lambda one: (one.choice.week, one.choice.skus))


def _as_promotion(lines: list[dict[str, Any]]) -> Promotion:
    def given(line: dict[str, Any]) -> Line:
        known = {name: value for name, value in line.items() if not pd.isna(value)}
        values = {
            c.name: bool(known[c.name]) if c.type is Type.FLAG else known[c.name]
            for c in DRIVERS + TERMS
            if c.name in known
        }
        custom = {n.removeprefix(CUSTOM): v for n, v in known.items() if n.startswith(CUSTOM)}
        return Line(line["sku"], values, custom)

    start, end = (date_of(lines[0][name]) for name in ("start", "end"))
    return Promotion("", lines[0]["retailer"], start, end, lines=tuple(map(given, lines)))


def _shipping_weeks(request: ProposalRequest) -> range:
    return range(request.weeks.start - LOADING_WEEKS, request.weeks.stop + LOADING_WEEKS)
