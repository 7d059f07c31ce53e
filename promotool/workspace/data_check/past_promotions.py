"""The remedies that put past promotions right, as the volumes say that they ran."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from statistics import fmean, median

from promotool.checks.findings import Finding
from promotool.domain.progress import Progress
from promotool.domain.promotions import Line, Promotion
from promotool.domain.weeks import QUARTER, monday, week_of
from promotool.domain.wording import counted
from promotool.store.actuals import weekly_rows
from promotool.store.planning import promotions

from ..open_file import Workspace
from ..promotions import editing, review
from ..promotions.entry import entering

_LEAST_PRICE_OFF = 3


def mark_as_run(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    entering.set_status(workspace, sorted({part.promo_id for part in finding.parts}), "Final")


def mark_as_not_run(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for seen, skus in _promotions(workspace, finding):
        if others := tuple(line for line in seen.lines if line.sku not in skus):
            entering.save(workspace, replace(seen, lines=others), seen)
        else:
            entering.set_status(workspace, [seen.promo_id], "Deleted")


def leave_out(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for part in finding.parts:
        editing.exclude(workspace, part.promo_id, part.sku, f"No lift in the {part.history}")


def move(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for seen, _ in _promotions(workspace, finding):
        entering.save(workspace, seen.moved(-finding.shift), seen)


def move_all(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    """Those of a retailer that began in the weeks of a shift."""
    heads = promotions.heads(workspace.store)
    weeks = {part.retailer: part.weeks for part in finding.parts}
    chosen = [
        review.promotion(workspace, head.promo_id)
        for head in heads[heads["status"] != "Deleted"].itertuples()
        if week_of(date.fromisoformat(head.start)) in weeks.get(head.retailer, ())
    ]
    wanted = [c for p in chosen for c in promotions.differences(p, p.moved(-finding.shift))]
    workspace.act(f"Move {counted(len(chosen), 'promotion')} to their peaks", wanted)


def enter(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    """One promotion for each retailer and period."""
    lines: dict[tuple[str, range], list[Line]] = {}
    for part in finding.parts:
        weeks = part.shop_floor or part.weeks
        line = _line(workspace, part.retailer, part.sku, weeks)
        lines.setdefault((part.retailer, weeks), []).append(line)
    for (retailer, weeks), own in lines.items():
        days = monday(weeks.start), monday(weeks.stop) - timedelta(days=1)
        found = Promotion("", retailer, *days, "Final", "Found by the data check", tuple(own))
        entering.save(workspace, found)


def _line(workspace: Workspace, retailer: str, sku: str, weeks: range) -> Line:
    rows = weekly_rows.weeks_of(workspace.store, "sales", retailer, sku)
    prices = {week: price for week, (_, price) in rows.items() if price}
    during = [prices[week] for week in weeks if week in prices]
    before = [prices[week] for week in range(weeks.start - QUARTER, weeks.start) if week in prices]
    price_off = round(100 * (1 - fmean(during) / median(before))) if during and before else 0
    if price_off >= _LEAST_PRICE_OFF:
        return Line(sku, {"price_off": float(price_off)})
    # Blank drivers would teach the model that nothing at all brings a large lift.
    return Line(sku, excluded="Its drivers are not known")


def _promotions(workspace: Workspace, finding: Finding) -> Iterator[tuple[Promotion, set[str]]]:
    for promo_id in sorted({part.promo_id for part in finding.parts}):
        skus = {part.sku for part in finding.parts if part.promo_id == promo_id}
        yield review.promotion(workspace, promo_id), skus
