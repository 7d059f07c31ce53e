"""What a successor takes over from the SKU that it replaces: its volumes and its promotions.

The engine then reads the new code as one series that goes back to the first code of its chain.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints, filled, find
from promotool.domain.packaging.content import parse_content
from promotool.domain.weeks import QUARTER, weeks_of_days

from ..catalogue import Catalogue
from .listings import Listings

INHERITED = "inherited"
"""The column that marks a successor's copies of its predecessors' promotion lines."""


@dataclass(frozen=True)
class Succession:
    old: int
    new: int
    """The old and the new SKU are given by their series numbers."""
    column: int
    """The column of the history in which the new SKU starts, which may lie outside it."""
    units: float
    """The new one's consumer units for each of the old one's."""
    packs: float
    """The old case pack over the new one, or 1 if either is unknown."""
    estimate: float

    def awaited(self, sold: Floats, shipped: Floats) -> Flags:
        """Mark the weeks from the start in which the new code has yet to come. They are no stop."""
        volumes = sold if (sold[[self.old, self.new]] > 0).any() else shipped
        late = np.arange(volumes.shape[1]) - self.column
        waiting = (late >= 0) & ~np.logical_or.accumulate(volumes[self.new] > 0)
        return np.asarray(waiting & ((late < QUARTER) | (volumes[self.old] > 0)))


def successions(listings: Listings, items: Ints, weeks: range) -> list[Succession]:
    """Return the successions among these series, each chain from its oldest link on."""
    catalogue, found = listings.catalogue, []
    links = np.array(list(listings.predecessors.items()), np.int64).reshape(-1, 2)
    for (new, old), series in zip(links.tolist(), find(links, items).tolist(), strict=True):
        if min(series) >= 0:
            listing = listings.given[new]
            old_pack, new_pack = catalogue.case_packs(np.array([old, new])).tolist()
            found.append(
                Succession(
                    series[1],
                    series[0],
                    int(weeks_of_days(np.array(int(listing.start)))) - weeks.start,
                    content_ratio(catalogue, old, new) / listings.successors[old],
                    old_pack / new_pack if old_pack > 0 and new_pack > 0 else 1.0,
                    listing.estimate,
                )
            )
    return found


def content_ratio(catalogue: Catalogue, old: int, new: int) -> float:
    """Return the old content over the new: shoppers buy as many litres or kilos as before."""
    was, now = map(parse_content, catalogue.label("content", np.array([old, new])).tolist())
    return was.amount / now.amount if was and now and was.measure == now.measure else 1.0


def with_inherited_lines(lines: pd.DataFrame, listings: Listings, today: int) -> pd.DataFrame:
    """Return the lines, with a successor's copies of those in the history that it takes over."""
    catalogue, source, heir = listings.catalogue, [], []
    if listings.predecessors:
        items = catalogue.items(lines["retailer"].tolist(), lines["sku"].tolist())
        promo_id, start = lines["promo_id"].to_numpy(object), lines["start"].to_numpy()
        concerned = np.flatnonzero(np.isin(items, [*listings.predecessors, *listings.successors]))
        taken = set(zip(promo_id[concerned].tolist(), items[concerned].tolist(), strict=True))
        for row in concerned[lines["counts"].to_numpy(bool)[concerned]].tolist():
            for new in listings.heirs(int(items[row])):
                is_earlier = start[row] < max(listings.given[new].start, today)
                if is_earlier and (promo_id[row], new) not in taken:
                    taken.add((promo_id[row], new))
                    source.append(row)
                    heir.append(new)
    if not source:
        return lines
    copies = lines.iloc[source].assign(
        sku=pd.Series(catalogue.label("sku", np.array(heir)), lines.index[source], object),
        promo_id=lambda rows: rows["promo_id"] + f"\t{INHERITED}",
    )
    marked = lines.assign(**{INHERITED: False}), copies.assign(**{INHERITED: True})
    return pd.concat(marked, ignore_index=True)


def with_inherited_volumes(
    chain: list[Succession], sold: Floats, shipped: Floats, promoted: Flags, in_cases: Flags
) -> tuple[Floats, Floats]:
    """Return the sales and shipments with each predecessor's added to its successor's."""
    if not chain:
        return sold, shipped
    sold, shipped = sold.copy(), shipped.copy()
    for link in chain:
        old, units = link.old, link.units
        normal = np.where(promoted[old], np.nan, sold[old])[: max(link.column, 0)]
        normal = normal[~np.isnan(normal)][-QUARTER:]
        if link.estimate > 0 and normal.sum() > 0:
            units = link.estimate / normal.mean()
        packs = link.packs if in_cases[old] else 1.0
        for volumes, factor in ((sold, units), (shipped, units * packs)):
            volumes[link.new] = _joined(volumes[old] * factor, volumes[link.new], link.column)
    return sold, shipped


def _joined(old: Floats, new: Floats, switch: int) -> Floats:
    """Add both codes' volumes. From the switch on, a week that the new code lacks is unknown."""
    new = np.where(np.logical_or.accumulate(new > 0), new, np.nan)
    return np.where(np.arange(len(new)) < switch, filled(old + filled(new), new), new + filled(old))
