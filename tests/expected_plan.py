"""What a planner expects of a promo file, as plainly as it can be written down.

It knows two retailers and two SKUs by the names in their sources, whatever they are called later.
Each retailer has one source of each kind. Sources give even figures, and the planner odd ones.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

RETAILERS, SKUS = ("West", "Central"), ("X", "Y")


@dataclass
class Import:
    kind: str
    retailer: str
    rows: dict
    met: dict = field(default_factory=dict)
    """The planner's own values that it was in conflict with, by promotion and field."""
    settled: dict = field(default_factory=dict)
    """The earlier conflicts that it made obsolete."""
    is_undone: bool = False


@dataclass
class Correction:
    verb: str
    weeks: dict
    """The weeks that it saw, by retailer and SKU."""
    is_applied: bool = True


class ExpectedPlan:
    def __init__(self):
        self.names = {name: name for name in RETAILERS + SKUS}
        self.adds_up = {"retailer": True, "sku": True}
        self.merged = []
        """The subject, former and kept name of each merge."""
        self.imports, self.corrections = [], []
        self.promotions = {}
        """The start, price off and status of each promotion, as the planner sees it."""
        self.conflicts = {}
        """The import, our value and the file's, by promotion and field."""

    def said(self, kind):
        """The latest of each row, in the imports that stand."""
        rows = {}
        for one in self.imports:
            rows |= one.rows if one.kind == kind and not one.is_undone else {}
        return rows

    def last_version(self, kind, retailer):
        own = (i for i in reversed(self.imports) if (i.kind, i.retailer) == (kind, retailer))
        return next((dict(one.rows) for one in own if not one.is_undone), {})

    # History

    def corrected(self):
        series = defaultdict(dict)
        for (retailer, sku, week), units in self.said("shipments").items():
            series[retailer, sku][week] = units
        for one in (one for one in self.corrections if one.is_applied):
            for key, seen in one.weeks.items():
                rows = series[key]
                taken = {week: rows.pop(week) for week in seen if week in rows}
                if one.verb == "convert":
                    rows |= {week: 12 * units for week, units in taken.items()}
                if one.verb == "shift":
                    series[key] = {week - 1: units for week, units in taken.items()} | rows
        return series

    def history(self):
        """The units by present retailer, present SKU and week."""
        rows = {
            (*key, w): units for key, own in self.corrected().items() for w, units in own.items()
        }
        for subject, former, kept in self.merged:
            at = ("retailer", "sku").index(subject)
            for key in [key for key in rows if key[at] == former]:
                target, units = (*key[:at], kept, *key[at + 1 :]), rows.pop(key)
                if self.adds_up[subject] or target not in rows:
                    rows[target] = rows.get(target, 0) + units
        return {(self.names[r], self.names[s], week): units for (r, s, week), units in rows.items()}

    def budgets(self):
        amounts, kept = Counter(), {kept for _, _, kept in self.merged}
        said = self.said("budgets")
        for retailer in sorted(said, key=lambda name: name not in kept):
            if self.adds_up["retailer"] or self.names[retailer] not in amounts:
                amounts[self.names[retailer]] += said[retailer]
        return dict(amounts)

    # Promotions

    def add_import(self, kind, retailer, rows):
        before, earlier = self.said(kind), self.last_version(kind, retailer)
        self.imports.append(one := Import(kind, retailer, rows))
        if kind != "promotions":
            return
        for promo_id, there in rows.items():
            ours = self.promotions.setdefault(promo_id, there | {"status": "Final"})
            for name in (n for n, base in before.get(promo_id, there).items() if there[n] != base):
                if ours[name] == before[promo_id][name]:
                    self._ask(one, (promo_id, name), None)
                    ours[name] = there[name]
                else:
                    one.met[promo_id, name] = ours[name]
                    self._ask(one, (promo_id, name), (one, ours[name], there[name]))
                if ours["status"] == "Deleted":
                    self._ask(one, (promo_id, "status"), (one, "Deleted", "Final"))
        for promo_id in earlier.keys() - rows.keys():
            if self.promotions[promo_id]["status"] != "Deleted":
                self._ask(one, (promo_id, "status"), (one, "Final", "Deleted"))

    def _ask(self, one, key, conflict):
        if key in self.conflicts:
            one.settled.setdefault(key, self.conflicts.pop(key))
        if conflict:
            self.conflicts[key] = conflict

    def open_conflicts(self):
        """Those in which our value still stands. A deleted promotion's other fields can wait."""
        return [
            (promo_id, name)
            for (promo_id, name), (one, here, _) in self.conflicts.items()
            if (ours := self.promotions.get(promo_id)) and not one.is_undone
            if ours[name] == here and (name == "status" or ours["status"] != "Deleted")
        ]

    def decide(self, key, take):
        _, _, there = self.conflicts.pop(key)
        if take:
            self.promotions[key[0]][key[1]] = there

    def undo_import(self, number):
        one, before = self.imports[number], self.said("promotions")
        one.is_undone = True
        after = self.said("promotions")
        for key, conflict in one.settled.items():
            if key not in self.conflicts or self.conflicts[key][0] is one:
                self.conflicts[key] = conflict
        for promo_id, said in before.items():
            ours = self.promotions[promo_id]
            if promo_id not in after and ours == said | {"status": "Final"}:
                del self.promotions[promo_id]
            for name, earlier in after.get(promo_id, {}).items():
                if ours[name] == said[name] != earlier:
                    ours[name] = one.met.get((promo_id, name), earlier)
