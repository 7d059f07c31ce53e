"""Sets two scenarios side by side, and makes one of them Final."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QMenu

from promotool.domain.errors import PromotoolError
from promotool.domain.progress import Progress
from promotool.domain.scenarios import FINAL, Scenario
from promotool.domain.wording import counted, first_few
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import bridges, scenario_outcomes, scenarios
from promotool.workspace.demand_plan.scenario_outcomes import ScenarioOutcome

from ... import forms
from ...document.open_document import OpenDocument
from ...prompts import messages, texts
from ...widgets.retailer_box import list_retailers
from ...widgets.scenario_box import ScenarioBox
from ..dialog import Dialog
from . import scenario_table

_NO_SCENARIO = (
    "There is no scenario yet. Accept a proposed calendar, or select some Drafts under Promotions "
    "and give them a scenario with Change selected."
)


class ScenariosDialog(Dialog):
    ui: "forms.parts.ScenariosForm"

    def __init__(self, document: OpenDocument, scenario: Scenario = FINAL) -> None:
        super().__init__(document, "scenarios")
        ui = self.ui
        self._outcomes: dict[Scenario, ScenarioOutcome] = {}
        self._revision = bridges.state(document.workspace)
        self._sides = (
            (ui.first, ui.first_final, ui.first_more),
            (ui.second, ui.second_final, ui.second_more),
        )
        choices = scenarios.choices(document.workspace)
        for (box, final, more), chosen in zip(self._sides, _pair(choices, scenario), strict=True):
            box.offer(choices)
            box.choose(chosen)
            box.currentIndexChanged.connect(self._work_out)
            final.clicked.connect(partial(self._ask_to_make_final, box))
            menu = QMenu(more)
            menu.addAction("&Rename…", partial(self._ask_for_name, box))
            menu.addAction("&Delete its Drafts", partial(self._delete, box))
            more.setMenu(menu)
        for choice in (ui.period, ui.retailer):
            choice.currentIndexChanged.connect(self._show)
        ui.table.setSortingEnabled(False)
        ui.close_button.clicked.connect(self.reject)
        document.changed.connect(self._follow_file)
        self._work_out()

    @property
    def _wanted(self) -> list[Scenario]:
        """The two that are chosen, after the Final plan if that is neither of them."""
        pair = list(dict.fromkeys([self.ui.first.scenario, self.ui.second.scenario]))
        return pair if FINAL in pair else [FINAL, *pair]

    def _follow_file(self) -> None:
        workspace = self.document.workspace
        try:
            revision, choices = bridges.state(workspace), scenarios.choices(workspace)
        except PromotoolError as error:
            self.ui.notice.say(str(error))
            return
        if revision != self._revision and self.isVisible():
            self._revision, self._outcomes = revision, {}
            for box, _, _ in self._sides:
                box.offer(choices)
            self._work_out()

    def _work_out(self) -> None:
        missing, unit = [x for x in self._wanted if x not in self._outcomes], self.document.unit

        def work(workspace: Workspace, progress: Progress) -> list[ScenarioOutcome]:
            share = 1 / len(missing)
            return [
                scenario_outcomes.of(
                    workspace, unit, one, progress.part(k * share, (k + 1) * share)
                )
                for k, one in enumerate(missing)
            ]

        self.ui.job_bar.abandon()
        if missing:
            self.run("Working out", work, self._take)
        self._show()

    def _take(self, found: list[ScenarioOutcome]) -> None:
        ui = self.ui
        self._outcomes |= {outcome.scenario: outcome for outcome in found}
        list_retailers(ui.retailer, filter(None, found[0].figures))
        if not ui.period.count():
            outcomes = [self._outcomes[one] for one in self._wanted]
            retailer, period = scenario_outcomes.most_changed(outcomes)
            with QSignalBlocker(ui.period):
                ui.period.addItems(list(found[0].periods))
                ui.period.setCurrentText(period)
            ui.retailer.setCurrentIndex(ui.retailer.findData(retailer))
        self._show()

    def _show(self) -> None:
        ui, is_ready = self.ui, all(one in self._outcomes for one in self._wanted)
        for box, *buttons in self._sides:
            for button in buttons:
                button.setEnabled(box.scenario.is_named)
        for view in (ui.table, ui.chart):
            view.setEnabled(is_ready)
        if not is_ready:
            return
        outcomes = [self._outcomes[one] for one in self._wanted]
        first, retailer, period = outcomes[0], ui.retailer.currentData(), ui.period.currentText()
        currency = self.document.workspace.units.currency
        ui.table.fill(scenario_table.columns(outcomes, retailer, period, currency))
        inside = np.flatnonzero(first.periods[period])
        part = slice(inside[0], inside[-1] + 1)
        in_order = sorted(outcomes, key=lambda outcome: outcome.scenario != FINAL)
        volumes = {one.scenario.name: one.weekly[retailer][part] for one in in_order}
        ui.chart.draw(f"By week, {first.volume.noun}", first.weeks[part], volumes)
        has_any = any(one.is_named for one in scenarios.choices(self.document.workspace))
        ui.caveats.say(" ".join([*([] if has_any else [_NO_SCENARIO]), *first.lacking]), "info")

    def _ask_to_make_final(self, box: ScenarioBox) -> None:
        scenario, workspace = box.scenario, self.document.workspace

        def make_final(agreed: bool) -> None:
            if agreed and self.accept_after(lambda: scenarios.make_final(workspace, scenario)):
                drafts = counted(len(scenario.promo_ids), "Draft")
                self.document.tell(f"Made {scenario.name} Final: {drafts}. Ctrl+Z takes it back.")

        def ask_if_in_doubt() -> None:
            if doubled := scenarios.overlaps(workspace, scenario):
                question = (
                    f"The same SKU would be promoted twice at once: {first_few(doubled)}. "
                    f"Make {scenario.name} Final all the same?"
                )
                messages.ask(self, question, "Yes, make it Final", "No", make_final)
            else:
                make_final(True)

        try:
            ask_if_in_doubt()
        except PromotoolError as error:
            self.ui.notice.say(str(error))

    def _ask_for_name(self, box: ScenarioBox) -> None:
        scenario = box.scenario

        def rename(name: str) -> None:
            self._change(lambda workspace: scenarios.rename(workspace, scenario, name))

        texts.ask(self, "New name", rename, text=scenario.name)

    def _delete(self, box: ScenarioBox) -> None:
        scenario = box.scenario
        if self._change(lambda workspace: scenarios.delete(workspace, scenario)):
            said = (
                f"Deleted the Drafts of {scenario.name}. Ctrl+Z in the main window restores them."
            )
            self.ui.notice.say(said, "info")

    def _change(self, verb: Callable[[Workspace], None]) -> bool:
        if made := self.attempt(lambda: verb(self.document.workspace)):
            self.document.changed.emit()
        return made


def _pair(choices: list[Scenario], shown: Scenario) -> list[Scenario]:
    """Return the two to start with: the one on show and a rival, or else it and the Final plan."""
    named = [one for one in (shown, *choices) if one.is_named] or choices[1:]
    return [FINAL, FINAL, *list(dict.fromkeys(named))[:2]][-2:]
