"""The commands that bring data in."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from promotool.domain.errors import InputError, PromotoolError
from promotool.domain.schema import DP, KINDS
from promotool.domain.wording import counted

from .terminal import PATH, open_file, progress_bar

if TYPE_CHECKING:
    from promotool.workspace.imports.importing import Outcome


@click.command("import", epilog=f"KIND is one of {', '.join(KINDS)}.")
@click.argument("file", type=PATH)
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.argument("source", type=PATH)
@click.option("--sheet", help='The worksheet to read, or "*" for all.')
@click.option("--encoding", help="Such as utf-8 or cp1252.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="What 03/04/26 means.")
@click.option("--year", type=int, help="The year of weeks or months that have none.")
@click.option("--percent", type=click.Choice(["points", "fraction"]), help="25 or 0.25.")
@click.option("--column", multiple=True, metavar="HEADER=NAME", help="What a header stands for.")
@click.option(
    "--week-date", type=click.Choice(["start", "end"]), help="A week's first or its last day."
)
@click.option("--add-up", is_flag=True, help="Rows with the same key are order lines: sum them.")
@click.option("--retailer", metavar="NAME", help="The retailer of a file without such a column.")
@click.option("--sku", metavar="CODE", help="The SKU of a file without such a column.")
@click.option("--week", metavar="DATE", help="The week of a file without such a column.")
@click.option("--no-steps", is_flag=True, help="Read it without the steps of an earlier import.")
@click.option("--ship-to", metavar="NAME", help="The warehouse of a file without such a column.")
@click.option("--skip-bad-rows", is_flag=True, help="Import the rest, and list what was skipped.")
def import_rows(
    file: Path,
    kind: str,
    source: Path,
    column: list[str],
    skip_bad_rows: bool,
    no_steps: bool,
    **answers: Any,
) -> None:
    """Import rows of one KIND. Creates FILE if need be.

    A workbook of the saved plan is imported as dp, and only its changed cells count.
    """
    from promotool.files.reading import ReadOptions
    from promotool.workspace.demand_plan import from_workbook
    from promotool.workspace.imports import importing

    if kind == DP.name and from_workbook.is_saved_plan(source):
        with open_file(file) as workspace, progress_bar() as progress:
            said = from_workbook.run(workspace, source, skip_bad_rows, progress)
        click.echo("\n".join(said))
        return
    if not all("=" in pair for pair in column):
        raise InputError('--column takes a header and a name, such as --column "Qty=units".')
    mapping = dict(pair.rsplit("=", 1) for pair in column)
    options = ReadOptions(mapping=mapping, recalls_steps=not no_steps, **answers)
    with progress_bar() as progress:
        reading, outcome = importing.run(
            file, KINDS[kind], source, options, skip_bad_rows, progress, _warn
        )
    for problem in reading.problems:
        click.echo(f"Skipped. {problem}", err=True)
    click.echo("\n".join([*reading.notes, *_figures(outcome), *outcome.sentences()]))
    _point_to_findings(file)


@click.command()
@click.argument("file", type=PATH)
@click.option("--yes", is_flag=True, help="Also import what changes history by a large factor.")
def refresh(file: Path, yes: bool) -> None:
    """Import what is new in the sources, train if due, and check."""
    from promotool.workspace.data_check import checking
    from promotool.workspace.imports import conflicts, refreshing, several_files
    from promotool.workspace.promotions import overview

    from ..wording import findings_text

    with open_file(file) as workspace:
        with progress_bar() as progress:
            news = refreshing.news(workspace)
            reviews = several_files.review(workspace, news.items, progress.part(0, 0.5))
            doubts = refreshing.doubts(reviews)
            reviews, held = refreshing.ready(reviews, despite_doubts=yes)
            said = several_files.accept(workspace, reviews, progress.part(0.5, 1))
        for one in reviews:
            for note in one.proposal.found.notes if one.proposal else ():
                click.echo(f"{one.item.name}: {note}")
            for table in _figures(one.proposal.outcome if one.proposal else None):
                click.echo(f"{one.item.name}:\n{table}")
        click.echo("\n".join([*said, *news.notes]))
        with progress_bar() as progress:
            trained = refreshing.retrain_if_due(workspace, progress.part(0, 0.8))
            overview.refresh(workspace, progress.part(0.8, 0.9, "Forecasting"))
            findings = checking.findings(workspace, progress.part(0.9, 1))
        open_conflicts = conflicts.waiting(workspace)
    click.echo("\n".join([*trained, _about_findings(len(findings), file)]))
    if open_conflicts:
        click.echo(findings_text.as_conflict_list(open_conflicts))
    if held:
        remedy = [] if yes or not doubts else ["If a file in doubt is right, add --yes."]
        raise InputError("\n".join([*held, *remedy]))


def _figures(outcome: "Outcome | None") -> list[str]:
    from ..wording.reconciliation_text import as_table

    return [as_table(outcome.reconciliation)] if outcome and outcome.reconciliation else []


def _point_to_findings(file: Path) -> None:
    """Mention the data check on standard error. This never fails: the import has succeeded."""
    from promotool.workspace.imports import quick_check

    with suppress(PromotoolError), open_file(file) as workspace:
        count = quick_check.count_findings(workspace)
        if count is None:
            _warn(f'Once all files are in, check the data: promotool check "{file}"')
        elif count:
            _warn(_about_findings(count, file))


def _about_findings(count: int, file: Path) -> str:
    if not count:
        return "The data check has no findings."
    return f'The data check has {counted(count, "finding")}. To list them: promotool check "{file}"'


def _warn(warning: str) -> None:
    click.echo(warning, err=True)


COMMANDS = (import_rows, refresh)
