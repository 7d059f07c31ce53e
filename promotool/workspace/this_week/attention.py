"""What needs a person: flagged promotions, conflicts with imports, and findings in the data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from promotool.checks.findings import TITLES, Finding
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.schema import DP
from promotool.domain.units import Conversion, Unit
from promotool.store.exporting import exported_plans

from ..data_check import checking
from ..imports import conflicts
from ..imports.conflicts import Described
from ..models import pairs
from ..open_file import Workspace
from ..promotions import overview
from .need import Need, NeedKind, ranked


@dataclass(frozen=True)
class Planned:
    """What needs a person in the promotions and in the other rows that can be typed."""

    needs: list[Need]
    unit: str
    conflicts: int
    open: int
    unreviewed: int
    unsent: int
    """These three count promotions. The last are those of which the ERP has an earlier state."""

    @property
    def flagged(self) -> list[str]:
        """The ids of the promotions that need thought, the largest volume at stake first."""
        return [one.promo_id for one in self.needs if one.promo_id]


@dataclass(frozen=True)
class Checked:
    needs: list[Need]
    unit: str
    new: int
    """So many findings are about weeks that the last export knew nothing of."""
    report: checking.Report


def in_plans(workspace: Workspace, unit: Unit) -> Planned:
    """Go by the stored totals. A promotion that merely waits for its Done tick is no need."""
    conversion, waiting = workspace.units.of_shipments(unit), conflicts.waiting(workspace)
    rows = overview.promotions(workspace, overview.last_visit(workspace))
    pressing = rows[rows["needs_you"]].reset_index(drop=True)
    in_conflict = {one.promo_id for one in waiting}
    needs = [
        Need(
            NeedKind.CONFLICT if row["promo_id"] in in_conflict else NeedKind.PROMOTION,
            row["description"],
            row["tags"][0].words,
            "\n".join(reason.text for reason in row["tags"]),
            row["at_stake"],
            row["retailer"],
            row["week"],
            row["promo_id"],
        )
        for row in overview.in_unit(workspace, pressing, conversion)[0].to_dict("records")
    ]
    listed = {one.promo_id for one in needs}
    needs += [_of_conflict(one, conversion) for one in waiting if one.promo_id not in listed]
    is_open = rows["open"] & (rows["status"] != "Deleted")
    counts = (int(which.sum()) for which in (is_open, is_open & ~rows["done"], rows["unsent"]))
    return Planned(ranked(needs), conversion.noun, len(waiting), *counts)


def _of_conflict(one: Described, conversion: Conversion) -> Need:
    conflict, at_stake = one.conflict, np.nan
    if conflict.table == DP.table and conflict.here and conflict.there:
        here, there = np.array([conflict.here.get("units"), conflict.there.get("units")], float)
        at_stake = abs(here - there) * conversion.of_shipments(
            conflict.key["retailer"], conflict.key["sku"]
        )
    return Need(NeedKind.CONFLICT, one.row, "Differs from its file", one.sentence, at_stake)


def in_data(
    workspace: Workspace, unit: Unit, earlier: checking.Report | None, progress: Progress
) -> Checked:
    """Check the data. The history is not read again if it is as it was for the `earlier` check."""
    report = checking.report(workspace, progress, earlier)
    conversion = workspace.units.of_shipments(unit)
    names = pairs.sku_names(workspace)
    exports = exported_plans.timeline(workspace.store)
    *_, known_until = exports[-1] if exports else (0,)
    needs = [_of_finding(one, conversion, names) for one in report.findings]
    is_new = (any(p.weeks[-1] > known_until for p in one.parts) for one in report.findings)
    return Checked(ranked(needs), conversion.noun, sum(is_new), report)


def _of_finding(finding: Finding, conversion: Conversion, names: Mapping[str, str]) -> Need:
    at_stake = finding.volume
    if conversion.unit:
        at_stake = sum(part.volume * _factor(part, conversion, names) for part in finding.parts)
    return Need(
        NeedKind.FINDING,
        names.get(finding.sku, finding.sku) or finding.scope,
        TITLES[finding.kind],
        finding.message,
        at_stake,
        finding.retailer,
        finding.weeks[0],
        sku=finding.sku,
        history=finding.history,
    )


def _factor(finding: Finding, conversion: Conversion, every_sku: Iterable[str]) -> float:
    """Return what one of a finding's units comes to. For a whole retailer that is an average."""
    skus = np.array([*every_sku] if finding.sku == EVERY else [finding.sku], object)
    factors = (
        conversion.sales_factors(skus)
        if finding.history == "sales"
        else conversion.shipment_factors(np.full(len(skus), finding.retailer, object), skus)
    )
    known = factors[~np.isnan(factors)]
    return float(known.mean()) if len(known) else np.nan
