"""A set of Drafts that a plan is seen with."""

from dataclasses import dataclass

import pandas as pd

from .wording import counted


@dataclass(frozen=True)
class Scenario:
    name: str
    promo_ids: frozenset[str] = frozenset()
    """Its Drafts. One whose days have all been reported did not run, and is not among them."""
    is_named: bool = True
    """If not, it is no scenario of the planner's own, but no Draft at all or every one."""

    @property
    def note(self) -> str:
        """What the reader of a plan with these Drafts must know."""
        drafts = counted(len(self.promo_ids), "Draft")
        whose = f'the scenario "{self.name}"' if self.is_named else "all Drafts"
        return f"With {whose}: {drafts} counted as if Final." if self.promo_ids else ""


FINAL = Scenario("Final only", is_named=False)


def drafts_scenarios(rows: pd.DataFrame) -> pd.Series:
    """Return the scenario of each row that is a Draft, and a blank for any other."""
    given = rows.reindex(columns=["status", "scenario"]).astype(object)
    return given["scenario"].where(given["status"] == "Draft")
