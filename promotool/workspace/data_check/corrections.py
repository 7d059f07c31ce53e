"""Shifting, converting and deleting weeks of history. Each can be taken back, also much later."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import log
from statistics import fmean

from promotool.checks.findings import period, series_name
from promotool.domain.actuals.corrections import BLANK, CorrectedWeek, Weeks, times
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.wording import counted
from promotool.store.actuals import corrections, weekly_rows
from promotool.store.actuals.originals import Originals
from promotool.store.actuals.weekly_rows import Series
from promotool.store.change_log.changes import Change

from ..open_file import Workspace

_Rewriting = tuple[str, Series, Callable[[Weeks], list[CorrectedWeek]]]
"""This holds a history, a series in it, and what works out the corrected weeks from its rows."""


@dataclass(frozen=True)
class Span:
    """Some weeks of history. An empty retailer or SKU means every one."""

    history: str
    """This is "sales" or "shipments"."""
    retailer: str
    sku: str
    weeks: range

    def __str__(self) -> str:
        whose = series_name(self.retailer or "every retailer", self.sku)
        return f"the {self.history} of {whose} in {period(self.weeks)}"


@dataclass(frozen=True)
class Correction:
    number: int
    label: str
    at: str
    person: str


def shift(workspace: Workspace, span: Span, by: int, progress: Progress = SILENT) -> None:
    """Move the actuals some weeks later, or earlier. They replace those where they land."""
    label = f"Shift {span} {counted(abs(by), 'week')} {'later' if by > 0 else 'earlier'}"
    _correct(workspace, label, _each(workspace, span, partial(_shifted, span, by)), progress)


def convert(
    workspace: Workspace, span: Span, factors: Mapping[str, float], progress: Progress = SILENT
) -> None:
    """Multiply the volumes of each SKU by its factor."""
    rewritings = (
        (span.history, (span.retailer, sku), partial(_converted, span, factor))
        for sku, factor in factors.items()
    )
    _correct(workspace, f"Convert the units of {span}", rewritings, progress)


def beside(workspace: Workspace, span: Span) -> list[Span]:
    """Return the history of the same series before and after a span, as far as there is any."""
    first, last = weekly_rows.extent(workspace.store, span.history, span.retailer, span.sku)
    sides = range(first, span.weeks.start), range(span.weeks.stop, last + 1)
    return [replace(span, weeks=weeks) for weeks in sides if weeks]


def count_rows(workspace: Workspace, spans: Sequence[Span]) -> int:
    if not all(span.weeks for span in spans):
        raise InputError("The last week lies before the first.")
    store = workspace.store
    return sum(weekly_rows.count_rows(store, s.history, s.retailer, s.sku, s.weeks) for s in spans)


def delete(workspace: Workspace, spans: Sequence[Span], progress: Progress = SILENT) -> None:
    """Delete the history in spans that do not overlap, after a backup."""
    if not count_rows(workspace, spans):
        raise InputError("There is no history in those weeks.")
    workspace.store.back_up("before deleting", progress.part(0, 0.2, "Backing up"))
    label = f"Delete {' and '.join(map(str, spans[:2]))}{' and more' if len(spans) > 2 else ''}"
    rewritings = (one for span in spans for one in _each(workspace, span, partial(_deleted, span)))
    _correct(workspace, label, rewritings, progress.part(0.2, 1))


def applied(workspace: Workspace) -> list[Correction]:
    """Return the corrections that are applied, newest first."""
    rows = corrections.applied(workspace.store)
    return [Correction(row["id"], row["label"], row["at"], row["person"]) for row in rows]


def take_back(workspace: Workspace, correction: Correction) -> int:
    """Take a correction back, and count the rows that keep a figure from after it."""
    store, number = workspace.store, correction.number
    with store.writing():
        if later := corrections.later_on_same_weeks(store, number):
            raise InputError(f"A later correction rests on this one. First take back: {later}.")
        kept = Originals(store).count_restated(number)
        workspace.act(f"Take back: {correction.label}", [_switch(number).inverse()])
    return kept


def _switch(number: int) -> Change:
    """Return the change that applies a correction.

    Its rows follow as a consequence, so that undo and redo need only this one change.
    """
    return Change("corrections", {"id": number}, {"applied": 0}, {"applied": 1})


def _each(
    workspace: Workspace, span: Span, rewrite: Callable[[Weeks], list[CorrectedWeek]]
) -> list[_Rewriting]:
    series = weekly_rows.series(workspace.store, span.retailer, span.sku)
    return [(span.history, key, rewrite) for key in series]


def _correct(
    workspace: Workspace, label: str, rewritings: Iterable[_Rewriting], progress: Progress
) -> None:
    store = workspace.store
    with store.writing():
        number, count, waiting = corrections.begin(store, label), 0, list(rewritings)
        originals = Originals(store)
        for done, (history, key, rewrite) in enumerate(waiting):
            progress(0.7 * done / len(waiting), "Correcting the history")
            for member in originals.members(key):
                if weeks := rewrite(originals.corrected(history, member)):
                    originals.set_apart([member])
                    corrections.add(store, number, history, member, weeks)
                    count += len(weeks)
        if not count:
            raise InputError("There is no history in those weeks.")
        workspace.act(label, [_switch(number)])
        progress(1)


def _deleted(span: Span, rows: Weeks) -> list[CorrectedWeek]:
    return [CorrectedWeek(week, row, BLANK) for week, row in rows.items() if week in span.weeks]


def _shifted(span: Span, by: int, rows: Weeks) -> list[CorrectedWeek]:
    actuals = {week: row for week, row in rows.items() if row[0] is not None}
    moved = {week for week in actuals if week in span.weeks}
    replaced = {week + by for week in moved}.intersection(actuals) - moved
    # The ERP's baseline is a plan for its own week, and stays there.
    return [CorrectedWeek(week, rows[week], rows[week], by) for week in moved] + [
        CorrectedWeek(week, rows[week], BLANK if span.history == "sales" else (None, rows[week][1]))
        for week in replaced
    ]


def _converted(span: Span, factor: float, rows: Weeks) -> list[CorrectedWeek]:
    baselines = _baselines_in_same_unit(span, factor, rows) if span.history == "shipments" else ()
    new = {
        week: (
            times(units, factor) if week in span.weeks else units,
            times(other, factor) if week in baselines else other,
        )
        for week, (units, other) in rows.items()
    }
    return [CorrectedWeek(w, rows[w], new[w], factor=factor) for w in rows if new[w] != rows[w]]


def _baselines_in_same_unit(span: Span, factor: float, rows: Weeks) -> set[int]:
    """Return the weeks whose ERP baseline is nearer the present volumes than the converted."""
    level = fmean([u for w, (u, _) in rows.items() if w in span.weeks and u is not None] or [0])
    last_actual = max((week for week, (units, _) in rows.items() if units is not None), default=0)
    return {
        week
        for week, (_, baseline) in rows.items()
        if (week in span.weeks or week > last_actual)
        and baseline
        and level > 0
        and abs(log(baseline / level)) < abs(log(baseline / level / factor))
    }
