"""Gives the months or quarters that run across a table of targets their year."""

from collections.abc import Mapping
from itertools import pairwise

from ..formats.sheets import Rows
from ..options import YEAR
from ..result import Findings, quoted
from ..values.cells import shown
from ..values.dates import YEARS
from .calendar_periods import period_days
from .headers.header_cells import Headers
from .headers.periods import in_year, with_months_named
from .weeks.week_headers import places_across, with_cells, year_above


def with_periods_dated(
    top: Rows, headers: Headers, mapping: Mapping[str, str], year: int | None, findings: Findings
) -> Headers:
    """Give headers such as Jan or Q1 the chosen year, or else that of the title above them."""
    places, named = places_across(mapping), with_months_named(headers.cells)
    labels = [named[place] for place in places]
    bare = [
        days[0].month
        for label in labels
        if not period_days(label) and (days := period_days(in_year(label, YEARS[0])))
    ]
    if any(later <= earlier for earlier, later in pairwise(bare)):
        findings.blockers.append(
            "The periods run into a second year. Give each header its year, as in Jan 2027."
        )
    elif bare and YEAR not in mapping.values():
        if year is None and (year := year_above(top, headers.row, places[0], bare)):
            findings.notes.append(f"The periods lie in {year}, as the title above them says.")
        if year is None:
            findings.blockers.append(
                f"{quoted(shown(labels[0]))} has no year. Choose the year (--year), "
                "or write headers like Jan 2027."
            )
        else:
            labels = [label if period_days(label) else in_year(label, year) for label in labels]
    return with_cells(headers, places, labels)
