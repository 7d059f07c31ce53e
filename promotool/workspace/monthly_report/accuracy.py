"""How accurate the plan was in the last quarter, and what the model and the planners added."""

import pandas as pd

from promotool.domain.weeks import QUARTER, week_label
from promotool.domain.wording import counted
from promotool.files.report.contents import Column, KeyFigure, Look, Section, Style, Table

from ..accuracy import plan_text
from ..accuracy.plan_scores import COLOURS, FORECASTS, LEVELS, JudgedPlan, accuracies
from ..accuracy.whole_plan import MAIN_DISTANCE, PlanAccuracy

TITLE = "Accuracy"
_DISTANCES = (MAIN_DISTANCE, 1, QUARTER)
"""The details are for the first of these that there is."""
_FEWEST_WEEKS = 4
"""A distance with fewer judged weeks gives way to one with more."""


def section(accuracy: PlanAccuracy, unit: str) -> Section:
    if not accuracy.plans:
        return Section(TITLE, "No forecast can be set beside its actuals yet.")
    main, plans = headline(accuracy), _last_quarter(accuracy)
    distance = plan_text.distance(main.ahead)
    tables = [_distances(plans), _by_week(accuracy.plans[main.ahead])]
    for level in main.levels:
        rows = main.by(level)
        columns = [
            Column(LEVELS[level], rows["title"].tolist()),
            Column(f"Actual, {unit}", rows["actual"].tolist(), Style.WHOLE, is_detail=True),
            *_scores(rows, only=main.final),
        ]
        look = Look.LIST if level == main.levels[0] else Look.NONE
        title = f"{LEVELS[level]}s, most missed first"
        tables.append(Table(title, columns, look, is_half=True, is_ranked=True))
    notes = ["Accuracy is 100% less the misses as a share of the actuals.", plan_text.method(main)]
    if not main.is_replay:
        notes.append("The DP forecast is the model’s after the demand planner’s edits.")
    weeks = counted(len(main.judged_weeks), "week")
    caption = f"{distance}, {'in a replay' if main.is_replay else f'over {weeks}'}"
    figure = KeyFigure("Accuracy", 1 - main.total[f"{main.final}_wape"], Style.PERCENT, caption)
    return Section(TITLE, plan_text.verdict(main), tables, notes, [figure])


def headline(accuracy: PlanAccuracy) -> JudgedPlan:
    """Return the last quarter at the distance that says most. Something must have been judged."""
    return min(
        _last_quarter(accuracy),
        key=lambda p: (p.is_replay, len(p.judged_weeks) < _FEWEST_WEEKS, _DISTANCES.index(p.ahead)),
    )


def _last_quarter(accuracy: PlanAccuracy) -> list[JudgedPlan]:
    return [_latest(plan, QUARTER) for plan in accuracy.plans.values()]


def _latest(plan: JudgedPlan, weeks: int) -> JudgedPlan:
    return plan.within(range(plan.judged_weeks[-weeks:][0], plan.weeks.stop))


def _scores(scores: pd.DataFrame, only: str = "") -> list[Column]:
    """Return the columns of some scores. `only` names the one forecast whose bias is on paper."""
    found = accuracies(scores)
    return [
        *(Column(title, found[name].tolist(), Style.PERCENT) for name, title in FORECASTS.items()),
        *(
            Column(
                title, (100 * found[name]).tolist(), Style.POINTS, warns=True, is_detail=bool(only)
            )
            for name, title in (("model_adds", "Model adds"), ("edits_add", "Edits add"))
        ),
        *(
            Column(
                plan_text.bias_title(name),
                scores[f"{name}_bias"].tolist(),
                Style.PERCENT_CHANGE,
                is_detail=name != only if only else name == "naive",
            )
            for name in FORECASTS
        ),
    ]


def _distances(plans: list[JudgedPlan]) -> Table:
    columns = [
        Column("Forecast made", [plan_text.distance(plan.ahead) for plan in plans]),
        Column("Judged on", list(map(plan_text.source, plans))),
        Column("Weeks", [len(plan.judged_weeks) for plan in plans], Style.WHOLE),
        *_scores(pd.DataFrame([plan.total for plan in plans])),
    ]
    return Table("Accuracy, and the points that each step adds", columns)


def _by_week(plan: JudgedPlan) -> Table:
    scores = _latest(plan, 2 * QUARTER).by_week()
    found = accuracies(scores)
    columns = [
        Column("Week", list(map(week_label, scores.index))),
        *(Column(t, found[n].tolist(), Style.PERCENT, COLOURS[n]) for n, t in FORECASTS.items()),
        *_scores(scores)[len(FORECASTS) :],
    ]
    return Table(f"By week, {plan_text.distance(plan.ahead)}", columns, Look.LINES, is_half=True)
