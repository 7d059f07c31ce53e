"""The calendar optimizer on simulated data: what it really earns, and how long it takes.

python benchmarks/optimizer.py [margin] [speed]
"""

import sys
import time
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.progress import SILENT
from promotool.domain.weeks import QUARTER, YEAR, day_numbers, monday, week_of, weeks_of_days
from promotool.forecast import AppliedModel, forecast, train
from promotool.history import History
from promotool.optimizer import candidates, choosing, eligibility, outcomes
from promotool.optimizer.proposal import propose
from promotool.optimizer.request import ProposalRequest
from promotool.sample import SAMPLE, Size, simulate
from promotool.sample.true_margin import true_margin

TODAY = date(2027, 3, 29)
WEEKS = range(week_of(TODAY), week_of(TODAY) + QUARTER)
SEEDS = range(3)


def with_empty_quarter(company):
    data = company.planning_data()
    past = data.lines[data.lines["start"] < day_numbers(TODAY)]
    data = replace(data, lines=past, preloads=data.preloads[:0])
    return train(data).model, data


def at(data, retailer):
    names = "series", "sales", "shipments", "lines"
    return replace(data, **{n: getattr(data, n).query(f"retailer == {retailer!r}") for n in names})


def within(retailer, amount):
    budget = Budget(retailer, "", monday(WEEKS.start), monday(WEEKS.stop), amount)
    return ProposalRequest(retailer, WEEKS, (Balance(budget),))


def as_rows(proposal):
    drafts = (proposed.promotion for proposed in proposal.promotions)
    return pd.DataFrame(
        {"retailer": d.retailer, "sku": line.sku, "start": d.start, "end": d.end}
        | {**line.values, **line.custom}
        for d in drafts
        for line in d.lines
    )


def last_year(company, retailer):
    lines = company.promotions.query("status == 'Final' and retailer == @retailer")
    lines = lines[np.isin(weeks_of_days(day_numbers(lines["start"])) + YEAR, WEEKS)]
    return lines.assign(**{n: lines[n] + pd.Timedelta(weeks=YEAR) for n in ("start", "end")})


def greedy(model, data, request):
    """The same candidates under the same limits, taken by falling ROI while they fit and pay."""
    found = eligibility.eligible(AppliedModel.of(model, History.of(data)), request)
    planned = outcomes.valued_lines(forecast(model, data, WEEKS), data, model)
    priced = candidates.priced(model, data, found, planned, SILENT)
    limits, table, chosen = (
        choosing.program_for(request, found, priced, data.lines).limits,
        priced.table,
        [],
    )
    rows_of = {}
    for k, limit in enumerate(limits):
        for candidate, weight in zip(
            limit.candidates.tolist(), limit.weights.tolist(), strict=True
        ):
            rows_of.setdefault(candidate, []).append((k, weight))
    room = [limit.most for limit in limits]
    for candidate in (
        (table["margin"] / table["spend"])[table["margin"] > 0].nlargest(len(table)).index
    ):
        if all(weight <= room[k] for k, weight in rows_of[candidate]):
            chosen.append(candidate)
            for k, weight in rows_of[candidate]:
                room[k] -= weight
    lines = priced.lines[priced.lines["candidate"].isin(chosen)]
    lines = lines.rename(columns=lambda name: name.removeprefix("custom:"))
    return lines.assign(**{n: lines[n].to_numpy("datetime64[D]") for n in ("start", "end")})


def margin():
    rows, inside = [], []
    for seed in SEEDS:
        company = simulate(TODAY, seed, SAMPLE)
        model, whole = with_empty_quarter(company)
        for retailer in whole.series["retailer"].unique():
            data, repeated = (
                at(whole, retailer),
                true_margin(last_year(company, retailer), TODAY, seed),
            )
            request = within(retailer, repeated[0])
            proposal = propose(model, data, request)
            proposed = true_margin(as_rows(proposal), TODAY, seed)
            inside.append(proposal.added.margin.low <= proposed[1] <= proposal.added.margin.high)
            rows += [
                ("Last year's calendar again", *repeated),
                ("Greedy by ROI", *true_margin(greedy(model, data, proposal.request), TODAY, seed)),
                ("Proposed", *proposed),
                ("Proposed, as promised", proposal.added.spend.value, proposal.gain),
            ]
    table = pd.DataFrame(rows, columns=["calendar", "spend", "margin"])
    print((table.groupby("calendar", sort=False).sum() / len(SEEDS)).round(-2))
    print(f"The true margin lies inside the 80% range in {sum(inside)} of {len(inside)} proposals.")


def speed():
    company = simulate(TODAY, 0, Size(skus=260, retailers=1, weeks=156, lines=3_300))
    model, data = with_empty_quarter(company)
    retailer = data.series["retailer"][0]
    # With ids and weeks of their own no SKUs stay together, which makes the largest program.
    apart = data.lines.drop(data.lines.groupby("sku").sample(1, random_state=0).index)
    spend = true_margin(last_year(company, retailer), TODAY, 0, Size(260, 1, 156, 0))[0]
    for name, given in (("in their groups", data), ("each on its own", replace(data, lines=apart))):
        for limit in ({}, {"keeps_to_last_year": False}):
            request, started = replace(within(retailer, spend), **limit), time.perf_counter()
            proposal = propose(model, given, request)
            seconds, started = time.perf_counter() - started, time.perf_counter()
            greedy(model, given, proposal.request)
            print(
                f"260 SKUs {name} {limit or ''}: {proposal.candidates:,} candidates, "
                f"{len(proposal.promotions)} chosen, {proposal.shortfall:.2%} under the bound, "
                f"{seconds:.1f} s; greedy {time.perf_counter() - started:.1f} s"
            )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("margin", "speed"):
        {"margin": margin, "speed": speed}[part]()
