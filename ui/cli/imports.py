"""The commands that bring data in."""

from pathlib import Path
from typing import Any

import click

from promotool.domain.errors import InputError
from promotool.domain.schema import KINDS

from .terminal import PATH, progress_bar


@click.command("import")
@click.argument("file", type=PATH)
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.argument("source", type=PATH)
@click.option("--sheet", help="The worksheet to read.")
@click.option("--encoding", help="Such as utf-8 or cp1252.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]))
@click.option("--year", type=int, help="The year of week numbers that have none.")
@click.option("--percent", type=click.Choice(["points", "fraction"]), help="25 or 0.25.")
@click.option("--column", multiple=True, metavar="HEADER=NAME", help="What a header stands for.")
@click.option(
    "--week-date", type=click.Choice(["start", "end"]), help="A week's first or its last day."
)
@click.option("--add-up", is_flag=True, help="Rows with the same key are order lines: sum them.")
@click.option("--retailer", metavar="NAME", help="The retailer of a file without such a column.")
@click.option("--skip-bad-rows", is_flag=True, help="Import the rest, and list what was skipped.")
def import_rows(
    file: Path, kind: str, source: Path, column: list[str], skip_bad_rows: bool, **answers: Any
) -> None:
    """Import rows of one KIND. Creates FILE if need be.

    KIND is products, sales, shipments, promotions, preloads or exclusions; or for a household
    panel choices, trips, purchases, shelf or households.
    """
    from promotool.files.reading import ReadOptions
    from promotool.workspace.imports import importing

    if not all("=" in pair for pair in column):
        raise InputError('--column takes a header and a name, such as --column "Qty=units".')
    options = ReadOptions(mapping=dict(pair.rsplit("=", 1) for pair in column), **answers)
    with progress_bar() as progress:
        reading, outcome = importing.run(
            file, KINDS[kind], source, options, skip_bad_rows, progress, _warn
        )
    for problem in reading.problems:
        click.echo(f"Skipped. {problem}", err=True)
    click.echo("\n".join([*reading.notes, *outcome.sentences()]))


def _warn(warning: str) -> None:
    click.echo(warning, err=True)


COMMANDS = (import_rows,)
