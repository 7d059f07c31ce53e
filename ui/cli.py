"""The command line. Each command imports what it needs, so that none pays for the others."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from promotool.domain.errors import InputError, PromotoolError
from promotool.domain.kinds import KINDS
from promotool.domain.progress import SILENT, Progress

from .system_libraries import missing_libraries_message

if TYPE_CHECKING:
    from promotool.workspace import Workspace

PATH = click.Path(dir_okay=False, path_type=Path)
FROM_HELP = "Any date in the first week, or a week such as 2026-W53."


class Commands(click.Group):
    """Takes a word that is not a command for a file to open in the window."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_file = len(args) == 1 and args[0] not in self.commands and not args[0].startswith("-")
        return super().parse_args(ctx, ["open", *args] if is_file or not args else args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except PromotoolError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=Commands)
@click.version_option(package_name="promotool")
def main() -> None:
    """Forecast promotions. Without a command, `promotool [FILE]` opens the window."""


@contextmanager
def _progress() -> Iterator[Progress]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield SILENT
        return
    with click.progressbar(length=100, file=sys.stderr, show_eta=False, item_show_func=str) as bar:
        yield Progress(lambda done, step: bar.update(max(0, int(100 * done) - bar.pos), step))


def _open(file: Path, *, create: bool = False) -> "Workspace":
    from promotool.workspace import Workspace

    return Workspace.open(file, create=create)


@main.command("open")
@click.argument("file", type=PATH, required=False)
def open_window(file: Path | None) -> None:
    """Open the window."""
    if message := missing_libraries_message(headless=False):
        raise click.ClickException(message)
    from .application import run

    sys.exit(run(file))


@main.command()
@click.argument("file", type=PATH)
def demo(file: Path) -> None:
    """Write the simulated sample company, trained."""
    from promotool.workspace import demo

    with _progress() as progress:
        demo.write(file, date.today(), progress)
    click.echo(f"Wrote the sample company to {file}.")


@main.command("import")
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
@click.option("--skip-bad-rows", is_flag=True, help="Import the rest, and list what was skipped.")
def import_rows(
    file: Path, kind: str, source: Path, column: list[str], skip_bad_rows: bool, **answers: Any
) -> None:
    """Import rows of one KIND. Creates FILE if need be.

    KIND is products, sales, shipments, promotions or preloads; or for a household panel choices,
    trips, purchases, shelf or households.
    """
    from promotool.files.reading import ReadOptions
    from promotool.workspace import importing

    if not all("=" in pair for pair in column):
        raise InputError('--column takes a header and a name, such as --column "Qty=units".')
    options = ReadOptions(mapping=dict(pair.rsplit("=", 1) for pair in column), **answers)
    with _progress() as progress:
        reading, outcome = importing.run(
            file, KINDS[kind], source, options, skip_bad_rows, progress
        )
    for problem in reading.problems:
        click.echo(f"Skipped. {problem}", err=True)
    click.echo("\n".join([*reading.notes, *outcome.sentences()]))


@main.command()
@click.argument("file", type=PATH)
@click.option("--model", default="best", help="The default is best. A wrong name lists the others.")
def train(file: Path, model: str) -> None:
    """Train a model on all the history, and put it in use."""
    from promotool.workspace import totals, training

    with _open(file) as workspace, _progress() as progress:
        trained = training.train(workspace, model, progress.part(0, 0.9))
        totals.refresh(workspace.forecaster, progress.part(0.9, 1, "Forecasting"))
    click.echo("\n".join([f"{trained.label}. {trained.trained_on}", *trained.notes]))


@main.command()
@click.argument("file", type=PATH)
@click.option("--from", "first", required=True, metavar="DATE", help=FROM_HELP)
@click.option("--weeks", type=int, required=True)
@click.option("--out", type=PATH, required=True, help="The CSV file to write.")
def forecast(file: Path, first: str, weeks: int, out: Path) -> None:
    """Write every retailer's and SKU's weekly forecast. Changes nothing in FILE."""
    from promotool.files.reading import parse_week
    from promotool.workspace import forecasting

    horizon = forecasting.horizon(parse_week(first), weeks)
    with _open(file) as workspace, _progress() as progress:
        count = forecasting.write(workspace, horizon, out, progress)
        _note_starter(workspace)
    click.echo(f"Wrote {count:,} rows to {out}.")


@main.command()
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, required=True, help="The file to write.")
@click.option("--from", "first", metavar="DATE", help=f"{FROM_HELP} Default: this week.")
@click.option("--weeks", type=int, help="Default: until the last promotion is over.")
@click.option("--profile", default="default", help="The ERP layout to write.")
@click.option("--drafts", is_flag=True, help="Count Draft promotions too.")
@click.option("--all-weeks", is_flag=True, help="Also weeks and SKUs without a promotion.")
def export(
    file: Path, out: Path, first: str | None, weeks: int | None, profile: str, **choices: bool
) -> None:
    """Write the DP forecast for the ERP, and keep a snapshot of it."""
    from promotool.files.reading import parse_week
    from promotool.workspace import export_profiles, exporting

    with _open(file) as workspace, _progress() as progress:
        horizon = exporting.horizon(workspace, None if first is None else parse_week(first), weeks)
        request = exporting.Request(horizon, export_profiles.named(workspace, profile), **choices)
        prepared = exporting.prepare(workspace, request, progress)
        exporting.write(workspace, prepared, out)
        _note_starter(workspace)
    click.echo(f"Wrote {prepared.summary} to {out}.")


def _note_starter(workspace: "Workspace") -> None:
    if workspace.forecaster.model.is_starter:
        click.echo("These figures come from the starter model, not from your own history.")


@main.command()
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Every figure, for scripts.")
def backtest(file: Path, as_json: bool) -> None:
    """Compare all models on weeks that they have not seen. Changes nothing in FILE."""
    from promotool.workspace import training

    from .wording import backtest_text

    with _open(file) as workspace, _progress() as progress:
        result = training.backtest(workspace, progress)
    click.echo(backtest_text.as_json(result) if as_json else backtest_text.as_tables(result))


@main.command()
@click.argument("file", type=PATH)
@click.argument("model")
@click.option("--category", metavar="NAME", help="Default: each category of the panel.")
@click.option("--holdout-from", metavar="DATE", help="Test on the purchases from this day on.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For the models that draw.")
@click.option("--json", "as_json", is_flag=True, help="Every figure, for scripts.")
def shoppers(
    file: Path, model: str, category: str | None, holdout_from: str | None, seed: int, as_json: bool
) -> None:
    """Fit a shopper MODEL, such as logit, to the household panel. Changes nothing in FILE."""
    from promotool.files.reading import parse_day
    from promotool.workspace import shopper_models

    from .wording import shoppers_text

    cut = None if holdout_from is None else parse_day(holdout_from)
    with _open(file) as workspace, _progress() as progress:
        found = shopper_models.try_out(workspace, model, category, cut, seed, progress)
    click.echo(shoppers_text.as_json(found) if as_json else shoppers_text.as_tables(found))
