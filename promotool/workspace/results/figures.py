"""The results of many promotions, by promotion and by retailer, brand, mechanism or depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from promotool import valuation

from ..accuracy.planned_lines import in_whole_promotions

GROUPS = ("retailer", "brand", "mechanism", "depth_band")
"""The columns by which results are added up."""
BAND = 5
"""Depths are grouped in bands of this many points, as retailers print them."""
NO_DEPTH = -1
"""The band of the lines whose depth is not known."""

_FOLLOWERS = {
    "volume": ("baseline", "dip", "lift_factor"),
    "cannibalization": (),
    "spend": ("earned",),
    "margin": ("roi",),
    "retailer_margin": (),
}
"""Each of these figures may be unknown by itself, and its followers are then left out with it."""
_PLANNED = ("volume", "lift_factor", "spend", "margin", "roi")


@dataclass(frozen=True)
class Results:
    """Valued lines of Final promotions. A total leaves out the promotions that lack its figure."""

    lines: pd.DataFrame
    """The rows of `valuation.per_promoted_line`, with the `GROUPS`, week, description and depth."""
    plan: pd.DataFrame
    """The same lines as planned, under the same index, for the promotions that had a plan."""
    missing: dict[str, list[str]]
    """The SKUs that lack each price or term, by its name."""
    unconverted: frozenset[str] = frozenset()
    """The SKUs that cannot be counted in the unit."""
    is_stale: bool = False
    """Whether some figures rest on stored totals that are out of date."""

    def count_unpriced(self) -> int:
        """Return the number of promotions whose margin is not known."""
        return int(self.lines["promo_id"][self.lines["margin"].isna()].nunique())

    def of_groups(self, by: str, values: Sequence[object]) -> "Results":
        """Return the results of the lines that have one of these values of one of the `GROUPS`."""
        wanted = self.lines[by].isin(values)
        return replace(self, lines=self.lines[wanted], plan=self.plan[wanted[self.plan.index]])

    def promotions(self) -> pd.DataFrame:
        """Return the figures of `by` for each promotion, with its heading, in the lines' order.

        `depth` is the deepest of its lines, and `is_actual` says that all its sales are in.
        """
        groups = self.lines.groupby("promo_id", sort=False)
        heads = self.lines[["promo_id", "retailer", "start", "week", "description"]]
        heads = (
            heads.drop_duplicates("promo_id")
            .set_index("promo_id")
            .assign(
                depth=groups["depth"].max(),
                is_actual=groups["is_actual"].all(),
                was_exported=self.plan.groupby("promo_id", sort=False)["was_exported"].all(),
            )
        )
        return heads.join(self._figures("promo_id")).reset_index()

    def by(self, column: str) -> pd.DataFrame:
        """Return a row for each value of one of the `GROUPS`, in their order.

        It has the number of promotions, and volume, baseline, dip, lift_factor, cannibalization,
        earned, invoiced, spend, to_accrue, margin, roi and retailer_margin. `planned` counts the
        promotions with a plan, whose figures are in planned_volume, planned_spend and so on.
        """
        return self._figures(column).sort_index().reset_index()

    @cached_property
    def total(self) -> pd.Series:
        """The figures of `by` for all promotions together."""
        whole = replace(self, lines=self.lines.assign(all=0), plan=self.plan.assign(all=0))
        return whole._figures("all").reindex([0]).iloc[0]

    def _figures(self, by: str) -> pd.DataFrame:
        table, plan = _known_totals(self.lines, by), _known_totals(self.plan, by)
        return table.assign(
            planned=plan["promotions"].reindex(table.index, fill_value=0),
            **{f"planned_{name}": plan[name] for name in _PLANNED},
        )


def _known_totals(lines: pd.DataFrame, by: str) -> pd.DataFrame:
    """Add each figure up over the promotions in which it is known. If none, the total is NaN."""
    everything = valuation.totals(lines, by)
    table = everything[["promotions", "invoiced"]]
    for figure, followers in _FOLLOWERS.items():
        known = in_whole_promotions(lines, lines[figure].notna().to_numpy())
        sums = everything if known.all() else valuation.totals(lines[known], by)
        table = table.assign(**{name: sums[name] for name in (figure, *followers)})
        if figure == "spend":
            table = table.assign(to_accrue=sums["spend"] - sums["invoiced"])
    return table
