"""The four key figures in words. One with nothing to show says what would bring it."""

from math import isfinite
from typing import TYPE_CHECKING

from promotool.domain.weeks import QUARTER, week_label
from promotool.domain.wording import counted

from ... import formats
from ...widgets.key_figures import Figure
from ...wording import budget_text

if TYPE_CHECKING:
    from promotool.workspace.this_week.figures import Accuracy, PlanSummary

_COMING = f"Next {QUARTER} weeks"
_NO_HISTORY = "Import sales or shipments first"
_LARGE_MOVE = 0.05
"""A factory notices when the coming quarter moves by this fraction between two exports."""


def awaited(figure: Figure) -> Figure:
    return Figure(figure.caption, "", "Working it out…")


def capitalised(unit: str) -> str:
    return unit[:1].upper() + unit[1:]


def coming(plan: "PlanSummary | None") -> Figure:
    if not plan or not plan.coming > 0:
        lacking = plan.left_out if plan else ""
        return Figure(_COMING, "", "Choose another unit" if lacking else _NO_HISTORY, tip=lacking)
    caption, value, weeks = (
        f"{_COMING}, {plan.unit}",
        formats.number(plan.coming),
        plan.coming_weeks,
    )
    tip = f"The demand plan for {week_label(weeks[0])} to {week_label(weeks[-1])}. {plan.left_out}"
    if not plan.export or not isfinite(change := plan.export.change):
        note = "The last export has other weeks" if plan.export else "Export, to see how it moves"
        return Figure(caption, value, note, tip=tip.strip())
    tip = f"{tip.strip()}\nThe change is over the weeks and the volumes that both plans have."
    if not (moved := _moved(change)):
        return Figure(caption, value, "Level with the last export", tip=tip)
    is_large = abs(change) >= _LARGE_MOVE
    return Figure(
        caption, value, "since the last export", moved, "warning" if is_large else "plain", tip
    )


def year(plan: "PlanSummary | None") -> Figure:
    if not plan or not plan.year.latest > 0:
        lacks_prices = plan and plan.year.is_net_revenue and plan.coming > 0
        note = "Give the products a list price" if lacks_prices else coming(plan).note
        return Figure("The year’s latest estimate", "", note)
    found = plan.year
    what = "net revenue" if found.is_net_revenue else "latest estimate"
    caption, value = f"{found.year}, {what}", formats.number(found.latest)
    value = formats.money(found.latest, plan.currency) if found.is_net_revenue else value
    tip = "\n".join(["What has shipped, and the plan for the rest of the year.", *found.notes])
    if not found.is_whole:
        return Figure(caption, value, "· import the earlier weeks", "Incomplete", "warning", tip)
    earlier = _against(found.on_last_year, str(found.year - 1))
    if not isfinite(found.on_target):
        note = f"{earlier} · no target yet" if earlier else "Set a target in the demand plan"
        return Figure(caption, value, capitalised(note), tip=tip)
    if not (moved := _moved(found.on_target)):
        return Figure(caption, value, earlier and f"· {earlier}", "On target", "good", tip)
    side = "over target" if found.on_target > 0 else "under target"
    note = " · ".join(filter(None, [side, earlier]))
    return Figure(caption, value, note, moved, "good" if found.on_target > 0 else "error", tip)


def budget(plan: "PlanSummary | None") -> Figure:
    if not plan or not (balance := plan.budget):
        return Figure("Budget left", "", "Click to set a promotion budget")
    whole, is_over = balance.budget, round(balance.left) < 0
    amount = formats.number(whole.amount)
    if is_over:
        lead, note = "Over budget", f"· it is {amount}"
    elif balance.unpriced:
        lead, note = "At most", "· some spend is not known"
    else:
        drafted = (
            f" · {formats.number(balance.drafted)} in Drafts" if round(balance.drafted) else ""
        )
        lead, note = "", f"of {amount}{drafted}"
    return Figure(
        f"Budget left, {budget_text.short_period(whole)}",
        formats.money(balance.left, plan.currency),
        note,
        lead,
        "error" if is_over else "warning",
        f"For {whole.scope}: {budget_text.figures(balance, plan.currency)}",
    )


def accuracy(found: "Accuracy | None") -> Figure:
    if not found:
        return Figure("Accuracy, 4 weeks ahead", "", "Train, or export for a few weeks")
    caption = f"Accuracy, {counted(found.ahead, 'week')} ahead"
    value, bias = formats.percent(found.accuracy), f"bias {formats.signed(100 * found.bias)}%"
    if found.is_replay:
        return Figure(
            caption, value, f"In the replay from training · {bias}", tip=found.explanation
        )
    if not (points := round(100 * found.edits_add)):
        note = f"Last {counted(found.weeks, 'week')} · {bias}"
        return Figure(caption, value, note, tip=found.explanation)
    lead = f"{'▲' if points > 0 else '▼'} {counted(abs(points), 'point')}"
    note = f"from your edits · {bias}"
    return Figure(caption, value, note, lead, "good" if points > 0 else "error", found.explanation)


def _size(fraction: float) -> str:
    """Return a difference as "2.1%", or nothing if it rounds to zero."""
    return f"{formats.number(abs(100 * fraction), 1)}%" if round(fraction, 3) else ""


def _moved(fraction: float) -> str:
    return (size := _size(fraction)) and f"{'▲' if fraction > 0 else '▼'} {size}"


def _against(fraction: float, other: str) -> str:
    if not isfinite(fraction):
        return ""
    size = _size(fraction)
    return (
        f"{size} {'over' if fraction > 0 else 'under'} {other}" if size else f"level with {other}"
    )
