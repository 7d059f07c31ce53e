"""The week columns and the DP cells that the grids of a promotion and of a SKU share."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.weeks import monday, offset_label, week_label, week_of
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from ... import formats
from ...tables.cells import Cell, Heading, width_of

_ROOM_TO_GROW = 3
"""A week's column holds a figure this many times the model's largest."""
_WITH_A_WORD = 60
"""The pixels that a column needs for "shipped" in its heading."""
_FEW_WEEKS = 8
"""So many columns of that width fit across the smallest screen."""


def week_headings(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> list[Heading]:
    """Return columns that have room for a larger figure, so that an edit moves none of them."""
    largest = _ROOM_TO_GROW * np.sum([sku.model for sku in skus], axis=0).max()
    least = _WITH_A_WORD if len(plan.weeks) <= _FEW_WEEKS else 0
    width = max(width_of(formats.number(max(largest, 1000))), least)
    on_floor = range(plan.promotion.week, week_of(plan.promotion.end) + 1)
    shipped = np.all([plan.shipped_weeks(sku) for sku in skus], axis=0)
    states = np.select(
        [shipped, np.array(plan.weeks) < plan.first_open_week], ["shipped", "past"], ""
    )
    # Beside a week that is over, an empty third line keeps the headings aligned.
    new_line = "\n" if any(states) else ""
    return [
        Heading(
            f"{offset_label(offset)}\n{formats.short_week(week)}{new_line}{state}",
            max(width, _WITH_A_WORD) if state else width,
            marked=week in on_floor,
            tip=f"{week_label(week)}, from {formats.day(monday(week))}",
        )
        for week, offset, state in zip(plan.weeks, plan.offsets, states, strict=True)
    ]


def dp_cells(plan: PromotionPlan, sku: SkuPlan) -> list[Cell]:
    cells, ordinary, usual_decimals = [], _ordinary_week(sku), plan.conversion.decimals(sku.dp)
    weekly = (
        sku.dp.tolist(),
        sku.model.tolist(),
        sku.effect.tolist(),
        plan.shipped_weeks(sku).tolist(),
    )
    for offset, dp, model, effect, has_shipped in zip(plan.offsets, *weekly, strict=True):
        key, usual, edit = (sku.sku, offset), max(model, ordinary), sku.edits.get(offset)
        if has_shipped:
            notes = ["This has shipped, and cannot be changed."]
            notes.append(f"The promotion's part in it is {formats.signed(effect)}.")
            if edit:
                notes.append(f"You had typed {formats.number(edit.units * sku.factor)}.")
            cells.append(Cell(dp, usual_decimals, colour="muted", tip="\n".join(notes)))
        elif edit:
            notes = [f"Edited. The model has {formats.number(model)}; Delete goes back to it."]
            notes += ["The promotion changed after this edit."] if edit.stale else []
            tip = "\n".join([*notes, edit.reason or ""]).strip()
            units = round(edit.units * sku.factor, 6)
            decimals = 0 if units.is_integer() else 2
            cells.append(
                Cell(units, decimals, key, edited=True, stale=edit.stale, tip=tip, usual=usual)
            )
        else:
            cells.append(Cell(dp, usual_decimals, key, usual=usual))
    return cells


def _ordinary_week(sku: SkuPlan) -> float:
    return float(sku.model.mean())


def lift_cell(sku: SkuPlan) -> Cell:
    tip = "Type a lift factor to scale the weeks."
    if sku.totals["in_out"]:
        tip = f"An in-out or new article: the factor is on its reference SKU's baseline. {tip}"
    return Cell(sku.lift_factor, 2, (sku.sku, "lift"), tip=tip, usual=1.0)


def incremental_cell(sku: SkuPlan) -> Cell:
    tip = "Type a volume to spread it over the weeks in proportion."
    key = sku.sku, "incremental"
    return Cell(sku.incremental, key=key, tip=tip, signed=not sku.line, usual=_ordinary_week(sku))
