"""The command that writes what promotions sell, cost and earn."""

from pathlib import Path

import click

from .terminal import PATH, from_option, note_starter, open_file, progress_bar, weeks_option


@click.command()
@click.argument("file", type=PATH)
@from_option
@weeks_option
@click.option("--out", type=PATH, required=True, help="The CSV file, or .xlsx workbook, to write.")
@click.option("--by", type=click.Choice(["retailer", "brand", "mechanism"]), help="Add them up.")
def promotions(file: Path, first: str, weeks: int, out: Path, by: str | None) -> None:
    """Write each Final promotion's volume, spend and margin. Changes nothing in FILE."""
    from promotool.files.reading import parse_week
    from promotool.workspace.forecasts import forecasting
    from promotool.workspace.results import gathering, reports

    from ..wording import results_text

    horizon = forecasting.horizon(parse_week(first), weeks)
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        results = gathering.starting_in(workspace, horizon, progress)
        count = reports.write(workspace, results, out, by)
        note_starter(workspace)
    if note := results_text.unpriced(results):
        click.echo(note, err=True)
    click.echo(f"Wrote {count:,} rows to {out}.")


COMMANDS = (promotions,)
