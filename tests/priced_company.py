"""A small maker with prices and terms, whose true margin is known for any calendar.

Each SKU sells at 2.00 and earns 1.20, but B only 0.90. A promotion lifts it by exp(slope x depth),
and costs a rebate of 0.015 a point on each unit, plus 50.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
from situations import Maker

from promotool.domain.money.budgets import Balance, Budget
from promotool.domain.schema import KINDS
from promotool.domain.weeks import date_of, monday
from promotool.optimizer.proposal import propose
from promotool.optimizer.request import ProposalRequest
from promotool.workspace import Workspace
from promotool.workspace.forecasts import totals
from promotool.workspace.imports import importing
from promotool.workspace.models import training

MARGINS = defaultdict(lambda: 1.2, B=0.9)
REBATE, FIXED_COST = 0.015, 50.0
LEVELS = {"A": 600, "B": 1500, "C": 4000}


class PricedMaker(Maker):
    slope = 0.04

    def lift(self, depth):
        return np.exp(self.slope * depth)

    def product(self, sku, **columns):
        super().product(sku, **{"list_price": 2.0, "unit_cost": 2.0 - MARGINS[sku]} | columns)

    def promote(self, sku, plan, retailer="North", days=7):
        super().promote(sku, plan, retailer, days)
        for line in self.rows["lines"]:
            line.setdefault("rebate", REBATE * line["price_off"])
            line.setdefault("fixed_cost", FIXED_COST)

    def background(self, levels=LEVELS):
        self.levels = levels
        for sku, level in levels.items():
            self.sell(sku, level, self.habit())
        return self

    def truth(self, sku, depth):
        """The spend and the margin of one promotion."""
        level, lift = self.levels[sku], self.lift(depth)
        spend = REBATE * depth * level * lift + FIXED_COST
        return np.array([spend, MARGINS[sku] * level * (lift - 1 - self.dip) - spend])

    def true_totals(self, proposal):
        chosen = (one.choice for one in proposal.promotions)
        return sum((self.truth(sku, c.depth) for c in chosen for sku in c.skus), np.zeros(2))

    def propose(self, budget=None, weeks=13, data=None, model=None, **limits):
        """Last year's limits hold only on request, so that a test sets all the limits it has."""
        period = range(self.now + 2, self.now + 2 + weeks)
        if budget is not None:
            money = Budget("North", "", monday(period.start), monday(period.stop), budget)
            limits["budgets"] = (Balance(money),)
        request = replace(ProposalRequest("North", period, keeps_to_last_year=False), **limits)
        return propose(
            model or self.model, data or self.data(), request, with_curve=budget is not None
        )

    def save(self, path):
        """As a trained promo file."""
        lines = pd.DataFrame(self.rows["lines"]).drop(columns="counts").assign(status="Final")
        lines = lines.assign(**{n: pd.to_datetime(lines[n].map(date_of)) for n in ("start", "end")})
        frames = {name: pd.DataFrame(self.rows[name]) for name in ("products", "sales")}
        with Workspace(path, create=True) as workspace:
            for kind, rows in (frames | {"promotions": lines}).items():
                importing.add(workspace, KINDS[kind], rows, "the simulation")
            training.train(workspace, "regression")
            totals.refresh(workspace.forecaster)
        return path
