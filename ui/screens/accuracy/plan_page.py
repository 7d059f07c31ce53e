"""The page of the whole plan: its scores by weeks ahead, and one distance's by group and week."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QObject, QSignalBlocker

from promotool.demand_plan.grouping import Group
from promotool.forecast.errors.replayed import WEEKS_AHEAD
from promotool.workspace.accuracy import plan_text
from promotool.workspace.accuracy.plan_scores import FORECASTS, LEVELS, JudgedPlan, accuracies
from promotool.workspace.accuracy.whole_plan import PlanAccuracy

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...jobs.runner import LatestJob
from ...tables.columns import TableColumn, figures, percentages
from ...tables.result_columns import signed_percent
from ...widgets.key_figures import Figure
from ...wording import accuracy_text
from .value_added import value_added

_WIDTHS = {"naive": 58, "model": 58, "dp": 84}


class WholePlanPage(QObject):
    """Its groups and weeks are scored by jobs, since a large plan has millions of figures."""

    def __init__(self, ui: "forms.parts.AccuracyForm", document: OpenDocument) -> None:
        super().__init__(ui.plan_page)
        self._ui, self._document = ui, document
        self._plans: dict[int, JudgedPlan] = {}
        self._groups: list[Group] = []
        """The group in each row of the table, of which the first is the whole plan."""
        self._by_group, self._by_week = LatestJob(document.jobs), LatestJob(document.jobs)
        ui.distances.setSortingEnabled(False)
        ui.distances.setSelectionMode(ui.distances.SelectionMode.SingleSelection)
        ui.measure.currentIndexChanged.connect(self._show_distances)
        ui.distances.chosen.connect(self._show_groups)
        ui.level.currentIndexChanged.connect(self._show_groups)
        ui.groups.chosen.connect(self._show_weeks)

    @property
    def _ahead(self) -> int:
        return WEEKS_AHEAD[next(iter(self._ui.distances.selected_rows()), 0)]

    @property
    def _error(self) -> str:
        return "mape" if "MAPE" in self._ui.measure.currentText() else "wape"

    def show(self, accuracy: PlanAccuracy) -> None:
        if plans := list(accuracy.plans.values()):
            self._list_levels(plans[0])
        self._plans = accuracy.plans
        self._show_distances()

    def choose(self, ahead: int) -> None:
        if ahead in self._plans:
            self._ui.distances.select(WEEKS_AHEAD.index(ahead))

    def _list_levels(self, plan: JudgedPlan) -> None:
        box, chosen = self._ui.level, self._ui.level.currentData()
        with QSignalBlocker(box):
            box.clear()
            for level in plan.levels:
                box.addItem(LEVELS[level], level)
            box.setCurrentIndex(max(box.findData(chosen), 0))

    def _show_distances(self) -> None:
        table, plans = self._ui.distances, [self._plans.get(ahead) for ahead in WEEKS_AHEAD]
        if not self._plans:
            self._show_groups()
            return
        scores = pd.DataFrame({ahead: plan.total for ahead, plan in self._plans.items()})
        scores = scores.T.reindex(WEEKS_AHEAD)
        columns = [
            TableColumn("Forecast made", list(map(plan_text.distance, WEEKS_AHEAD)), width=116),
            TableColumn(
                "Judged on",
                [plan_text.source(plan) if plan else "Nothing yet" for plan in plans],
                colours=["warning" if plan and plan.is_replay else None for plan in plans],
            ),
            figures(
                "Weeks", [len(plan.judged_weeks) if plan else None for plan in plans], width=54
            ),
            *_accuracy_columns(scores, self._error),
            *_bias_columns(scores),
        ]
        with QSignalBlocker(table):
            table.fill(_filled(columns))
            if not table.selected_rows():
                table.select(WEEKS_AHEAD.index(min(self._plans)))
        rows = table.horizontalHeader().sizeHint().height() + table.verticalHeader().length()
        table.setFixedHeight(rows + 2 * table.frameWidth())
        self._show_groups()

    def _show_groups(self) -> None:
        ui, plan = self._ui, self._plans.get(self._ahead)
        ui.breakdown_part.setVisible(plan is not None)
        ui.plan_verdict.setVisible(plan is None)
        ui.plan_figures.show_figures(_key_figures(plan, self._ahead, self._error))
        ui.distances.setVisible(bool(self._plans))
        ui.plan_note.setText(plan_text.method(plan) if plan else "")
        shown = f"{plan_text.distance(self._ahead)}, in {self._document.addable_conversion.noun}"
        ui.level_note.setText(f"{shown}, most missed first" if plan else "")
        if plan is None:
            ui.plan_verdict.setText(accuracy_text.nothing_at(self._ahead))
            return
        scoring = partial(plan.by, ui.level.currentData())
        self._by_group.start(scoring, partial(self._list_groups, plan))

    def _list_groups(self, plan: JudgedPlan, groups: pd.DataFrame) -> None:
        ui = self._ui
        self._groups, names = [(), *groups["group"]], ["All", *groups["title"]]
        scores = pd.concat([plan.total.to_frame().T, groups], ignore_index=True)
        columns = [
            TableColumn(ui.level.currentText(), names),
            figures("Actual", scores["actual"], width=90),
        ]
        if self._error == "mape":
            columns.append(figures("Zeros out", scores["zeros_left_out"], width=68))
        if ui.measure.currentText() == "Bias":
            columns += _bias_columns(scores)
        else:
            columns += _accuracy_columns(scores, self._error)
            columns.append(percentages("Bias", scores[f"{plan.final}_bias"], 54, signed=True))
        keys, chosen = list(map(str, self._groups)), ui.groups.selected_keys()
        with QSignalBlocker(ui.groups):
            ui.groups.fill(_filled(columns), keys=keys)
            if not set(chosen) & set(keys):
                ui.groups.select(0)
        self._show_weeks()

    def _show_weeks(self) -> None:
        ui = self._ui
        if (plan := self._plans.get(self._ahead)) is None:
            return
        chosen = [self._groups[row] for row in ui.groups.selected_rows()] or [()]
        group = frozenset(chosen) if len(chosen) > 1 else chosen[0]
        title = plan.grouping.full_title(group) if group else "whole plan"
        self._by_week.start(partial(plan.by_week, group), partial(self._draw_weeks, title))

    def _draw_weeks(self, title: str, scores: pd.DataFrame) -> None:
        ui = self._ui
        biases = pd.DataFrame({name: scores[f"{name}_bias"] for name in FORECASTS})
        ui.accuracy_chart.draw(
            f"Accuracy: {title}", accuracies(scores, self._error)[list(FORECASTS)]
        )
        ui.bias_chart.draw("Bias: above zero is too high", biases, is_bias=True)


def _key_figures(plan: JudgedPlan | None, ahead: int, error: str) -> list[Figure]:
    caption = f"Accuracy, {plan_text.distance(ahead)}"
    if plan is None:
        return [Figure(name, "") for name in (caption, "Bias", "The model adds", "Your edits")]
    found = accuracies(plan.total.to_frame().T, error).iloc[0]
    bias, verdict = plan.total[f"{plan.final}_bias"], plan_text.verdict(plan)
    judged = "of the model, replayed" if plan.is_replay else "of the DP forecast"
    return [
        Figure(caption, formats.percent(found[plan.final]), judged, tip=verdict),
        Figure("Bias", signed_percent(100 * bias), "above zero is too high"),
        Figure(
            "The model adds",
            accuracy_text.points(found["model_adds"]),
            f"to a naive forecast's {formats.percent(found['naive']) or '–'}",
        ),
        value_added("Your edits", None if plan.is_replay else plan.edits, "figure", verdict),
    ]


def _filled(columns: list[TableColumn]) -> list[TableColumn]:
    """Leave out the columns without a figure, such as the DP forecast's in a replay."""
    return [column for column in columns if not pd.isna(column.values).all()]


def _accuracy_columns(scores: pd.DataFrame, error: str) -> list[TableColumn]:
    found = accuracies(scores, error)
    return [
        *(percentages(title, found[name], _WIDTHS[name]) for name, title in FORECASTS.items()),
        _points("Model adds", found["model_adds"]),
        _points("Edits add", found["edits_add"]),
    ]


def _bias_columns(scores: pd.DataFrame) -> list[TableColumn]:
    return [
        percentages(plan_text.bias_title(name), scores[f"{name}_bias"], 80, signed=True)
        for name in FORECASTS
    ]


def _points(title: str, fractions: pd.Series) -> TableColumn:
    points = (100 * fractions).to_numpy(float)
    column = figures(title, points, lambda value: formats.signed(value, 1), 8 * len(title) + 4)
    return replace(column, colours=np.where(points.round(1) < 0, "error", ""))
