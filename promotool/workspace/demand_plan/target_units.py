"""Lays the targets beside a plan, in the unit that they count.

That is the unit in which the plan adds up shipments. It changes when a retailer in the other unit
comes, goes or is merged, while the targets and their sources stay as they are. So their size is
looked at too, as that of the shipments is.
"""

import numpy as np

from promotool.demand_plan import measures
from promotool.demand_plan.periods import Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.demand_plan.targets import Targets
from promotool.domain.units import Conversion, Unit
from promotool.store.planning import targets

from ..open_file import Workspace

_FAR = np.log(3)
"""No target is meant to lie this far from the plan, as the logarithm of their ratio."""
_NEAR = np.log(1.5)
"""Such targets are taken to count the other unit, if that brings them this near."""


def hold_against_targets(workspace: Workspace, plan: DemandPlan) -> None:
    """Give the plan the file's targets."""
    units, listed = workspace.units, targets.listed(workspace.store)
    conversion = units.addable(Unit.AS_IMPORTED)
    plan.targets = usual = Targets(listed, plan.grouping, plan.weeks, plan.factors(conversion))
    if units.in_cases and usual.has(False) and _distance(plan, conversion) > _FAR:
        other = units.addable(Unit.CASES if units.are_mixed else Unit.UNITS)
        plan.targets = Targets(listed, plan.grouping, plan.weeks, plan.factors(other), other.noun)
        if not _distance(plan, other) < _NEAR:
            plan.targets = usual


def _distance(plan: DemandPlan, conversion: Conversion) -> float:
    """Return how far the plan lies from all its volume targets, or NaN if either is nothing."""
    periods = Periods.of(plan.weeks)
    target, gap = (
        np.nansum(measures.by_period(plan, (), name, periods, conversion))
        for name in ("target", "gap")
    )
    return float(abs(np.log1p(gap / target))) if min(target, target + gap) > 0 else np.nan
