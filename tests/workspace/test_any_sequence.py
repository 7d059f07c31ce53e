"""Any sequence of the verbs that write leaves the file as a planner would expect it."""

import copy
import itertools
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from expected_plan import RETAILERS, SKUS, Correction, ExpectedPlan
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from mondays import NOW, WEEKS, Desk
from writing_verbs import VERBS, furnish

from promotool.domain.errors import InputError, PromotoolError
from promotool.workspace import restoring
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.imports import conflicts, undoing

MODELLED = {
    *("undo", "redo", "undo an import", "take back", "keep ours", "take theirs", "restore"),
    *("drag a promotion", "type over a total", "stop refreshing"),
}
"""These verbs choose the latest or the first of something, which may be what the model follows."""
SLOW = {"backtest", "compare shoppers", "fit shoppers", "train again"}
OTHER_VERBS = sorted(VERBS.keys() - MODELLED - SLOW)
"""These work on the flat company's own retailers and SKUs, and must leave the model's alone."""
retailers, skus, places = st.sampled_from(RETAILERS), st.sampled_from(SKUS), st.integers(0, 9)


class Mondays(RuleBasedStateMachine):
    def __init__(self, original):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.desk = Desk(shutil.copy(original, self.folder / "plan.promo"))
        self.workspace, self.expected = self.desk.workspace, ExpectedPlan()
        self.numbers = itertools.count(1)
        self.import_ids, self.correction_ids, self.backup = [], [], None

    def teardown(self):
        self.workspace.close()
        shutil.rmtree(self.folder)

    @initialize()
    def start(self):
        self.desk.bring("products", "own", "sku,brand", [(sku, "Own") for sku in SKUS])
        for retailer in RETAILERS:
            self.next_weeks_orders(retailer, 3)
            self.next_list(retailer, "add", 0)
            self.next_list(retailer, "add", 0)
            self.next_budget(retailer)

    # The sources

    def bring(self, kind, retailer, header, rows, cells):
        self.desk.bring(kind, f"{kind} {retailer}", header, cells)
        self.expected.add_import(kind, retailer, rows)
        self.import_ids.append(undoing.past(self.workspace)[0].id)

    @rule(retailer=retailers, weeks=st.integers(0, 2))
    def next_weeks_orders(self, retailer, weeks):
        rows = self.expected.last_version("shipments", retailer)
        first = max((week + 1 for _, _, week in rows), default=-40)
        for sku, week in itertools.product(SKUS, range(first, first + max(weeks, not rows))):
            rows[retailer, sku, week] = (
                1000 * RETAILERS.index(retailer) + 100 * SKUS.index(sku) + 50 + week
            )
        cells = [(*key, units) for key, units in rows.items()]
        header = "retailer,sku,week,units"
        if retailer == RETAILERS[-1]:
            header += ",ship_to"
            cells = [(*row[:3], *part) for row in cells for part in ((9, "A"), (row[3] - 9, "B"))]
        self.bring("shipments", retailer, header, rows, cells)

    @rule(retailer=retailers)
    def next_budget(self, retailer):
        amount = 2 * next(self.numbers)
        cells = [(retailer, 0, 9, amount)]
        self.bring("budgets", retailer, "retailer,start,end,amount", {retailer: amount}, cells)

    @rule(
        retailer=retailers,
        news=st.sampled_from(["add", "drop", "start", "price_off"]),
        place=places,
    )
    def next_list(self, retailer, news, place):
        rows, fresh = self.expected.last_version("promotions", retailer), 2 * next(self.numbers)
        if news == "add" or len(rows) < 2:
            rows[f"Q{fresh}"] = {"start": fresh, "price_off": 20}
        elif news == "drop":
            del rows[pick(rows, place)]
        else:
            rows[pick(rows, place)] = rows[pick(rows, place)] | {news: fresh % 100}
        cells = [(one, retailer, "X", row["start"], row["price_off"]) for one, row in rows.items()]
        self.bring("promotions", retailer, "promo_id,retailer,sku,start,price_off", rows, cells)

    @rule(place=places)
    def undo_an_import(self, place):
        """The imports from the start stay, so that the retailers do."""
        standing = [k for k, one in enumerate(self.expected.imports) if not one.is_undone]
        recent = {past.id for past in undoing.past(self.workspace) if past.has_journal}
        if standing := [
            k for k in standing if self.import_ids[k] in recent and (k > 7 or k % 4 == 0)
        ]:
            number = standing[-1 - place % len(standing)]
            undoing.undo(self.workspace, self.import_ids[number])
            self.expected.undo_import(number)

    # The planner

    @rule(
        place=places,
        name=st.sampled_from(["start", "price_off", "status"]),
        then=st.sampled_from(["", "", "undo", "undo redo"]),
    )
    def change_a_promotion(self, place, name, then):
        promo_id = pick(self.expected.promotions, place)
        ours, odd = self.expected.promotions[promo_id], 2 * next(self.numbers) % 100 + 1
        if ours["status"] == "Deleted":
            return
        value = "Deleted" if name == "status" else odd
        self.desk.change(
            promo_id, **({"weeks": odd - ours[name]} if name == "start" else {name: value})
        )
        for verb in then.split():
            getattr(self.workspace, verb)()
        if then != "undo":
            ours[name] = value

    @precondition(lambda self: self.expected.open_conflicts())
    @rule(place=places, take=st.booleans())
    def decide(self, place, take):
        chosen = pick(self.expected.open_conflicts(), place)
        verb = conflicts.take_theirs if take else conflicts.keep_ours
        verb(self.workspace, [self.conflicts()[chosen]])
        self.expected.decide(chosen, take)

    @rule(
        retailer=retailers,
        sku=skus,
        verb=st.sampled_from(["delete", "convert", "shift"]),
        first=st.integers(-41, -36),
    )
    def correct(self, retailer, sku, verb, first):
        names, last = self.expected.names, -1 if verb == "shift" else first + 1
        first = -60 if verb == "shift" else first
        span = self.desk.span(names[retailer], names[sku], first, last)
        seen = {
            key: [week for week in rows if NOW + week in span.weeks]
            for key, rows in self.expected.corrected().items()
            if (names[key[0]], names[key[1]]) == (span.retailer, span.sku)
        }
        if any(seen.values()):
            arguments = {"delete": [[span]], "convert": [span, {span.sku: 12}], "shift": [span, -1]}
            getattr(corrections, verb)(self.workspace, *arguments[verb])
            self.expected.corrections.append(Correction(verb, seen))
            self.correction_ids.append(corrections.applied(self.workspace)[0].number)

    @precondition(lambda self: any(one.is_applied for one in self.expected.corrections))
    @rule(place=places)
    def take_back(self, place):
        applied = [k for k, one in enumerate(self.expected.corrections) if one.is_applied]
        chosen = pick(applied, place)
        (one,) = (
            c
            for c in corrections.applied(self.workspace)
            if c.number == self.correction_ids[chosen]
        )
        try:
            corrections.take_back(self.workspace, one)
        except InputError:
            assert chosen != applied[-1]
        else:
            self.expected.corrections[chosen].is_applied = False

    @rule(name=st.sampled_from(RETAILERS + SKUS), to_the_other=st.booleans())
    def rename(self, name, to_the_other):
        """It gets a new name, or one that it or its merged twin has had."""
        names, pair = self.expected.names, RETAILERS if name in RETAILERS else SKUS
        old, free = names[name], [one for one in pair if names[one] == names[name] != one]
        new = free[-1] if to_the_other and free else f"Name {next(self.numbers)}"
        renaming.rename(self.workspace, subject_of(name), old, new)
        self.expected.names = {key: new if now == old else now for key, now in names.items()}

    @rule(former=st.sampled_from(RETAILERS + SKUS), add_up=st.booleans())
    def merge(self, former, add_up):
        names, subject = self.expected.names, subject_of(former)
        (kept,) = set(RETAILERS if former in RETAILERS else SKUS) - {former}
        if names[former] != names[kept]:
            renaming.merge(self.workspace, subject, names[former], names[kept], add_up=add_up)
            names[former], self.expected.adds_up[subject] = names[kept], add_up
            self.expected.merged.append((subject, former, kept))

    @rule()
    def back_up_or_restore(self):
        if self.backup and self.backup[0].path.exists():
            restoring.restore(self.workspace, self.backup[0])
            (_, self.expected, self.import_ids, self.correction_ids), self.backup = (
                self.backup,
                None,
            )
            renaming.forget_steps(self.workspace)
        else:
            restoring.back_up(self.workspace)
            state = copy.deepcopy((self.expected, self.import_ids, self.correction_ids))
            self.backup = restoring.available(self.workspace)[0], *state

    @rule(name=st.sampled_from(OTHER_VERBS))
    def any_other_verb(self, name):
        verb = None
        with suppress(LookupError, StopIteration, AttributeError, PromotoolError):
            verb = VERBS[name](self.workspace)  # An earlier one may have taken away what it needs.
        with suppress(PromotoolError):
            verb and verb()

    # What must hold

    def conflicts(self):
        words = {"Dates": "start", "Price off %": "price_off", "": "status"}
        own = (one for one in self.desk.conflicts if one.promo_id.startswith("Q"))
        return {(one.promo_id, words[one.field]): one for one in own}

    @invariant()
    def the_history_is_the_imports_corrected_and_joined(self):
        own = set(self.expected.names.values())
        rows = self.desk.rows("retailer, sku, week, units FROM shipments")
        found = {(at, sku, WEEKS[week]): units for at, sku, week, units in rows if at in own}
        assert found == self.expected.history()
        listed = {key for key in self.desk.rows("retailer, sku FROM listings") if key[0] in own}
        assert listed == {key[:2] for key in found}

    @invariant()
    def the_plans_keep_what_the_planner_decided(self):
        rows = self.desk.rows(
            "promo_id, start, price_off, status FROM report_lines WHERE promo_id LIKE 'Q%'"
        )
        found = {
            one: {"start": WEEKS[start], "price_off": off, "status": status}
            for one, start, off, status in rows
        }
        assert found == self.expected.promotions
        assert set(self.conflicts()) == set(self.expected.open_conflicts())
        assert (
            dict(self.desk.rows("retailer, amount FROM budgets WHERE retailer != ''"))
            == self.expected.budgets()
        )
        assert self.workspace.store.run("PRAGMA foreign_key_check") == []


def pick(among, place):
    return sorted(among)[place % len(among)]


def subject_of(name):
    return "retailer" if name in RETAILERS else "sku"


@pytest.fixture(scope="module")
def original(_flat_original, tmp_path_factory):
    file = shutil.copy(_flat_original, tmp_path_factory.mktemp("sequences") / "plan.promo")
    furnish(file)
    return file


def test_any_sequence_of_verbs_gives_what_a_planner_expects(original):
    quick = settings(
        max_examples=6,
        stateful_step_count=40,
        derandomize=True,
        deadline=None,
        database=None,
        phases=["generate"],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Mondays(original), settings=quick)
