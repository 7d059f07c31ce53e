"""Finds how long the rows of a list last, where no known header says so."""

from collections.abc import Collection, Mapping

from promotool.domain.schema import PROMOTIONS

from ...options import DAYS
from ...result import Findings, quoted
from ...values.dates import week_number
from ...values.numbers import is_number
from ...values.week_labels import START, days_in, side_named
from . import clues
from .claims import Judge
from .column_contents import mostly


def end_among_unused(
    mapping: Mapping[str, str], unknown: Collection[str], judge: Judge, findings: Findings
) -> dict[str, str]:
    """Map the one other column of later dates, or of lengths, or else ask about those there are.

    Only a column whose header is `unknown` is taken without asking.
    """
    start = next(name for name, target in mapping.items() if target == "start")
    unused = [name for name in judge.headers.names if name not in mapping]
    found = judge.possible_ends(start, unused)
    plain = [name for name in found if name in unknown and not _is_another_date(name)]
    # Beside a week's number, a date may as well be a day within that week.
    is_by_week = any(map(week_number, judge.headers.sample(start)))
    likely = [n for n in plain if clues.says(n, clues.LAST)] or ([] if is_by_week else plain)
    if len(likely) == 1:
        findings.notes.append(f"{quoted(*likely)} was read as the end, by its dates.")
        return {likely[0]: "end"}
    if found:
        first = (likely or found)[0]
        findings.ask(
            likely or found,
            f"There is no end column, and the dates in {quoted(*likely or found)} follow the "
            f'start. Choose the end (--column "{first}=end"), or leave such a column out '
            f'(--column "{first}=").',
        )
        return {}
    return _lengths(unused, judge, findings) if judge.kind is PROMOTIONS else {}


def _is_another_date(header: str) -> bool:
    is_worded = clues.says(header, clues.BOOKKEEPING) or clues.says(header, clues.CANCELLING)
    return is_worded or side_named(header) == START


def _lengths(unused: Collection[str], judge: Judge, findings: Findings) -> dict[str, str]:
    for name in (name for name in unused if clues.says(name, clues.DURATION)):
        cells = judge.headers.sample(name)
        if cells and mostly(cells, days_in):
            return {name: DAYS}
        if cells and mostly(cells, is_number):
            findings.ask(
                [name],
                f"{quoted(name)} may say how long the promotions last. Say whether in weeks or "
                f'days (--column "{name}=length_in_weeks" or length_in_days), or leave it out '
                f'(--column "{name}=").',
            )
    return {}
