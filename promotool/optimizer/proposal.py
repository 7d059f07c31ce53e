"""Proposes a calendar, forecasts it whole, and chooses again until that keeps the limits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.arrays import Ints
from promotool.domain.errors import InputError
from promotool.domain.loading_dates import LoadingDays
from promotool.domain.planning import CUSTOM, PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import Line, Promotion
from promotool.domain.schema import DRIVERS, TERMS, Type
from promotool.domain.threads import one_thread
from promotool.domain.weeks import QUARTER, YEAR, date_of
from promotool.forecast import AppliedModel, Forecast, Model, forecast
from promotool.history import History

from . import choosing, easing, limits, retailer_margin, slots
from .candidates import PricedCandidates, as_planned, priced
from .eligibility import RETAILER_EARNS_TOO_LITTLE, Eligible, eligible
from .outcomes import CalendarOutcome, starting_in, valued_lines, weekly_shipments
from .program import OutOfTimeError, Program
from .proposed import Proposal, Proposed, SlotUse
from .request import Choice, Goal, ProposalRequest, Slot
from .terms import LOADING

_FREE_ROUNDS = 3
"""After so many rounds a new choice may only take promotions out, so that the search ends."""
_LARGE_CALENDAR = 40
"""A calendar of more promotions than this gets no free rounds, since each would be slow."""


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
    with one_thread():
        applied = AppliedModel.of(model, History.of(data), progress.part(0, 0.05, "Forecasting"))
        present = applied.history.weeks.stop
        first = min(request.weeks.start, present) - YEAR - QUARTER
        before = applied.forecast(range(first, request.shipping_weeks.stop))
        lines, planned = valued_lines(before, data, model), data.lines[data.lines["counts"]]
        nothing = _without_promotions(request, lines, planned, present)
        request = nothing.request
        found = eligible(applied, request)
        nothing = replace(nothing, left_out=found.left_out)
        if found.lines.empty:
            if request.pinned:
                raise InputError("No promotion can run under these limits, not even a pinned one.")
            return nothing
        candidates = priced(model, data, found, lines, progress.part(0.1, 0.55, "Pricing"))
        program = choosing.program_for(request, found, candidates, planned)
        chooser = _Chooser(model, data, request, found, candidates, before)
        proposal, chosen = chooser.best(program, nothing, progress.part(0.55, 0.85, "Choosing"))
        if not with_curve:
            return proposal
        progress(0.85, "Trying other budgets")
        curve = easing.curve(program, candidates, len(request.budgets), chosen, proposal.gain)
        return replace(proposal, curve=curve)


def _without_promotions(
    request: ProposalRequest, lines: pd.DataFrame, planned: pd.DataFrame, present: int
) -> Proposal:
    """Return the proposal that adds nothing, with last year's limits filled in to its request.

    `lines` are the valued lines from a year ago on, and `planned` all of `PlanningData` that count.
    """
    weeks, given = request.weeks, slots.last_year(planned, request.weeks, present)
    least = retailer_margin.least_accepted(starting_in(lines, range(present - YEAR, present)))
    request = slots.with_defaults(replace(request, earliest=max(request.earliest, present)), given)
    if request.keeps_to_last_year and request.least_retailer_margin is None:
        request = replace(request, least_retailer_margin=least)
    today = CalendarOutcome.of(starting_in(lines, weeks))
    taken = {slot: slots.taken(planned, slot, weeks) for slot in Slot}
    return Proposal(
        request,
        today,
        CalendarOutcome.of(starting_in(lines, range(weeks.start - YEAR, weeks.stop - YEAR))),
        today,
        CalendarOutcome.of(lines[:0]),
        np.zeros(len(request.shipping_weeks)),
        slots=[SlotUse(slot, given.get(slot), count, count) for slot, count in taken.items()],
        least_accepted=least,
    )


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
            paying=int(first.allowed.sum()),
            left_out=nothing.left_out | self._under_the_floor(),
            exhausted=choosing.exhausted(first),
            shortfall=max(1 - first.worth(chosen) / bound, 0) if bound > 0 else 0.0,
            slots=self._slots(nothing.slots, first, chosen),
            is_out_of_time=is_out_of_time,
        )
        return proposal, chosen

    def _under_the_floor(self) -> dict[str, list[str]]:
        """Return the SKUs of which no candidate leaves the retailer enough, under that reason."""
        table = self.candidates.table
        is_enough = choosing.leaves_the_retailer_enough(table["retailer_share"], self.request)
        without = sorted(set(table["group"]) - set(table["group"][is_enough]))
        skus = [sku for group in without for sku in self.found.groups[group].skus]
        return {RETAILER_EARNS_TOO_LITTLE: skus} if skus else {}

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
        weeks, shipping = self.request.weeks, self.request.shipping_weeks
        whole = forecast(self.model, data, range(shipping.start - QUARTER, shipping.stop))
        valued = starting_in(valued_lines(whole, data, self.model), weeks)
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
        shares = retailer_margin.shares(own, "candidate")
        failing = shares.index[~choosing.leaves_the_retailer_enough(shares, request)]
        margins = valuation.totals(own, "candidate")["margin"]
        losing = ~(margins > 0) if request.goal is Goal.MARGIN else margins.isna()
        dropped = np.isin(np.arange(len(program.value)), failing.union(margins.index[losing]))
        if (dropped & ~program.pinned).any():
            mended = replace(mended, allowed=program.allowed & ~dropped)
        return None if mended is program else mended

    def _described(self, own: pd.DataFrame, program: Program) -> list[Proposed]:
        table, found = self.candidates.table, self.found
        is_enough = choosing.leaves_the_retailer_enough(table["retailer_share"], self.request)
        best = table.assign(value=program.value)[is_enough | program.pinned].sort_values("value")
        best_offer = best.groupby(["group", "week"])["offer"].last()
        chosen = self.candidates.lines[self.candidates.lines["candidate"].isin(own["candidate"])]
        lines: dict[int, list[dict[str, Any]]] = {}
        for line in chosen.to_dict("records"):
            lines.setdefault(line["candidate"], []).append(line)
        proposed, retailer_shares = [], retailer_margin.shares(own, "candidate")
        for number, rows in own.groupby("candidate"):
            first = lines[number][0]
            skus = tuple(line["sku"] for line in lines[number])
            group, (depth, support) = found.groups[first["group"]], found.offers[first["offer"]]
            proposed.append(
                Proposed(
                    Choice(skus, first["week"], depth, support),
                    _as_promotion(lines[number]),
                    CalendarOutcome.of(rows),
                    float(rows["cannibalization"].sum()),
                    float(rows["dip"].sum()),
                    float(table["season"][number]),
                    group.earlier(depth),
                    group.tried_around(depth),
                    found.offers[best_offer[first["group"], first["week"]]][0],
                    bool(program.pinned[number]),
                    float(retailer_shares[number]),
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
        days = [int(known[name] - line["start"]) for name in LOADING if name in known]
        return Line(line["sku"], values, custom, loading=LoadingDays(*days) if days else None)

    start, end = (date_of(lines[0][name]) for name in ("start", "end"))
    return Promotion("", lines[0]["retailer"], start, end, lines=tuple(map(given, lines)))
