"""How the plan was looked at when it was saved as a workbook, so that it can be read back alike."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from promotool.demand_plan.periods import Length, Periods
from promotool.demand_plan.plan import DemandPlan
from promotool.domain.errors import InputError
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import weeks_of_days


@dataclass(frozen=True)
class SavedView:
    unit: Unit
    length: Length
    spans: list[tuple[date, int, int]]
    """For each period its start in the calendar, its first day that counts, and its stop."""
    find: str
    as_components: bool
    has_drafts: bool

    @classmethod
    def of(cls, plan: DemandPlan, periods: Periods, conversion: Conversion) -> "SavedView":
        spans = zip(periods.starts, periods.first.tolist(), periods.stop.tolist(), strict=True)
        return cls(
            conversion.unit,
            periods.length,
            list(spans),
            plan.find,
            plan.as_components,
            bool(plan.drafts),
        )

    def to_json(self) -> dict[str, Any]:
        spans = [(start.isoformat(), first, stop) for start, first, stop in self.spans]
        return vars(self) | {"spans": spans}

    @classmethod
    def from_json(cls, saved: Any, name: str) -> "SavedView":
        try:
            spans = [(date.fromisoformat(day), int(a), int(b)) for day, a, b in saved["spans"]]
            flags = bool(saved["as_components"]), bool(saved["has_drafts"])
            return cls(
                Unit(saved["unit"]), Length(saved["length"]), spans, str(saved["find"]), *flags
            )
        except (LookupError, TypeError, ValueError):
            raise InputError(f"Another version saved {name}. Save the plan again.") from None

    def weeks_of(self, periods: Collection[int]) -> range:
        """Return the weeks from the first to the last of the periods at these positions."""
        days = self.spans[min(periods, default=0)][1], self.spans[max(periods, default=0)][2] - 1
        first, last = weeks_of_days(np.array(days)).tolist()
        return range(first, last + 1)

    def periods(self, weeks: range) -> Periods:
        """Return the saved periods, over the weeks of today's plan."""
        starts, first, stop = zip(*self.spans, strict=True)
        return Periods(weeks, self.length, starts, np.array(first), np.array(stop))
