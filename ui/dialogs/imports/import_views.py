"""The tables and sentences in which the import dialog shows a file."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from promotool.domain.schema import KINDS, Kind, Type
from promotool.domain.weeks import day_numbers, week_label
from promotool.domain.wording import counted, first_few
from promotool.files.reading import Reading
from promotool.files.reading.options import EVERY_SHEET
from promotool.files.reading.result import Caution
from promotool.workspace.imports.preview import ImportProposal
from promotool.workspace.imports.several_files import Review

from ... import formats
from ...tables.columns import TableColumn, days, figures

_ROWS_SHOWN = 200
"""The preview of how the rows were understood stops after this many."""
_NO_DAY = day_numbers("NaT")
_PURPOSES = {
    "products": "Descriptions, brands, prices and costs",
    "sales": "What shoppers bought: the lift is learned from it",
    "shipments": "What you shipped: the loading weeks are learned from it",
    "promotions": "Past and planned, with price off, leaflet and display",
    "preloads": "Orders that a retailer has already announced",
    "listings": "Launches, delistings and successor codes",
    "budgets": "Money for rebates and fixed costs, by retailer, brand and period",
    "targets": "Volume or net revenue to reach, by retailer, brand, category and period",
    "prices": "List prices, costs, everyday terms and shelf prices, from a day on",
    "components": "What displays and mixed packs hold",
    "dp": "Totals, as if typed in the demand plan; or the saved plan with your changes",
    "adjustments": "Changes to the baseline, such as more shops or a price rise",
    "exclusions": "Weeks that nothing should learn from, such as a stock-out",
    "choices": "Panel: each SKU on offer at an occasion, and which was chosen",
    "trips": "Panel: every day on which a household shopped",
    "purchases": "Panel: what households bought, rivals' SKUs included",
    "shelf": "Panel: prices, features and displays over time",
    "households": "Panel: any demographics",
}
_CONTROLS = {
    "column": "Read as",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "decimal": "Decimal mark",
    "date-order": "Date order",
    "year": "Year",
    "percent": "Percentages",
    "week-date": "Is a week's date its first or its last day?",
    "add-up": "Do rows … add up?",
    "retailer": "Whose figures are these?",
    "sku": "Add a step",
    "week": "Add a step",
    "no-steps": "Steps",
}
_OPTION = re.compile(rf'\(--({"|".join(_CONTROLS)})(?:"[^"]*"|[^)"])*\)')


def for_the_window(message: str) -> str:
    """Replace each command-line option in a reader's message by the name of its box."""
    message = message.replace(f'(--sheet "{EVERY_SHEET}")', "under “Add a step”")
    return _OPTION.sub(lambda found: f"under “{_CONTROLS[found[1]]}”", message)


def without_options(message: str) -> str:
    """Take the command-line options out of a reader's message."""
    return re.sub(f" ?{_OPTION.pattern}", "", message)


def question(proposal: ImportProposal) -> str:
    """Return what must be settled or corrected before the import, or "" if nothing."""
    if len(proposal.kinds) > 1 and proposal.found.headers:
        *others, last = (kind.label.lower() for kind in proposal.kinds)
        return f"These could be {', '.join(others)} or {last}. Choose under “The file holds”."
    if proposal.found.blockers:
        return for_the_window("\n".join(proposal.found.blockers))
    if any("--add-up" in problem.cause for problem in proposal.found.problems):
        return for_the_window("Some rows share their key. If they all count, say so (--add-up).")
    return "" if proposal.outcome else "No row can be read. Correct the file and choose it again."


def kind_columns(held: Collection[str]) -> list[TableColumn]:
    kinds = KINDS.values()
    needed = {k.name: ", ".join(c.label for c in k.columns if c.required) for k in kinds}
    needed["shipments"] += ", Units or ERP baseline"
    needed["shelf"] += ", Week or Date"
    return [
        TableColumn("Kind", [kind.label for kind in kinds], width=140),
        TableColumn("What it is", [_PURPOSES[name] for name in KINDS]),
        TableColumn("Needs at least", list(needed.values()), width=270),
        TableColumn(
            "In this file", ["✓ Yes" if name in held else "Not yet" for name in KINDS], width=90
        ),
    ]


def cautions(proposal: ImportProposal) -> list[str]:
    assumed = map(for_the_window, proposal.found.cautions)
    return [*assumed, *(proposal.outcome.cautions if proposal.outcome else ())]


def understood_columns(kind: Kind, found: Reading) -> list[TableColumn]:
    rows = found.rows.head(_ROWS_SHOWN)
    own = [_typed(c.label, c.type, rows[c.name]) for c in kind.columns if c.name in rows]
    further = [TableColumn(name, rows[name].tolist()) for name in found.further]
    places = list(map(found.sheet_starts.place, rows["row"].tolist()))
    return [*_places(places), *own, *further]


def _places(places: Sequence[tuple[str, int]]) -> list[TableColumn]:
    """Return a column of row numbers, after one of their sheets if several were read."""
    sheets = [sheet for sheet, _ in places]
    rows = figures("Row", [row for _, row in places], formats.bare, 60)
    return [TableColumn("Sheet", sheets, width=100), rows] if any(sheets) else [rows]


def _typed(title: str, type_: Type, values: pd.Series) -> TableColumn:
    if type_ is Type.WEEK:
        return TableColumn(title, values, week_label, 84)
    if type_ is Type.DATE and values.isna().any():
        return TableColumn(
            title,
            [formats.day(day) if day > _NO_DAY else "" for day in day_numbers(values)],
            width=92,
        )
    if type_ is Type.DATE:
        return days(title, values)
    if type_ in (Type.NUMBER, Type.PERCENT):
        return figures(title, values, formats.bare, max(90, 7 * len(title)))
    if type_ is Type.FLAG:
        return TableColumn(title, values.map({1: "Yes", 0: "No"}).tolist(), width=90)
    return TableColumn(title, values.tolist())


def problem_columns(found: Reading) -> list[TableColumn]:
    problems = found.problems
    return [
        *_places([(problem.sheet, problem.row) for problem in problems]),
        TableColumn("Column", [problem.column for problem in problems], width=120),
        TableColumn("Problem", [for_the_window(problem.cause) for problem in problems]),
    ]


def prospect(review: Review) -> str:
    """Say what importing would do with one of several files."""
    item, proposal = review.item, review.proposal
    if review.question:
        # On this page the boxes that the reader names are behind a button.
        return " ".join(without_options(review.question).splitlines()[:2])
    if not proposal:
        return f"Left out. {item.remark}"
    outcome, bad_rows = proposal.outcome, proposal.found.bad_rows
    said = outcome.sentences("will be added") if outcome else ["There is nothing to import."]
    if outcome and outcome.reconciliation:
        said.append(outcome.reconciliation.sentence("to be stored"))
    if bad_rows:
        said.append(f"{counted(bad_rows, 'row')} will be skipped.")
    warnings = filter(None, [item.remark, *cautions(proposal)])
    return "\n".join([" ".join(said), *(f"⚠ {warning}" for warning in warnings)])


def imported(reviews: Sequence[Review], *, with_new_names: bool) -> str:
    """Name the files that went in, or return "". A new name in a Refresh may be a misspelling."""
    outcomes = [one.proposal.outcome for one in reviews if one.proposal and one.proposal.outcome]
    files = list(dict.fromkeys(one.item.path.name for one in reviews if one.proposal))
    if not files:
        return ""
    said = [f"Imported {files[0] if len(files) == 1 else counted(len(files), 'file')}."]
    for noun, names in (
        ("new retailer", [name for one in outcomes for name in one.new_retailers]),
        ("new SKU", [name for one in outcomes for name in one.new_skus]),
    ):
        if names and with_new_names:
            said.append(f"{counted(len(names), noun)}: {first_few(names)}.")
    return " ".join(said)


def remarks(review: Review) -> str:
    """Return the reader's notes on one of several files."""
    found = review.proposal.found.notes if review.proposal and not review.question else []
    return " ".join(without_options(note) for note in found if not isinstance(note, Caution))


def notes(proposal: ImportProposal) -> list[str]:
    said = [for_the_window(note) for note in proposal.found.notes]
    if proposal.is_remembered:
        said.insert(0, "The columns are read as you chose for an earlier file.")
    return said
