"""The commands that train, forecast and compare models."""

from pathlib import Path

import click

from .terminal import PATH, UNIT, from_option, note_starter, open_file, progress_bar, weeks_option


@click.command()
@click.argument("file", type=PATH)
@click.option("--model", default="best", help="The default is best. A wrong name lists the others.")
def train(file: Path, model: str) -> None:
    """Train a model on all the history, and put it in use."""
    from promotool.workspace.models import training
    from promotool.workspace.promotions import overview

    from ..wording import replay_text

    with open_file(file) as workspace, progress_bar() as progress:
        trained = training.train(workspace, model, progress.part(0, 0.9))
        overview.refresh(workspace, progress.part(0.9, 1, "Forecasting"))
    click.echo("\n".join([f"{trained.label}. {trained.trained_on}", *trained.notes]))
    if trained.replay:
        click.echo(replay_text.verdict(trained.replay))


@click.command()
@click.argument("file", type=PATH)
@from_option
@weeks_option
@click.option("--out", type=PATH, required=True, help="The CSV file to write.")
def forecast(file: Path, first: str, weeks: int, out: Path) -> None:
    """Write every retailer's and SKU's weekly forecast. Changes nothing in FILE."""
    from promotool.files.reading import parse_week
    from promotool.workspace.forecasts import forecasting

    horizon = forecasting.horizon(parse_week(first), weeks)
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        count = forecasting.write(workspace, horizon, out, progress)
        note_starter(workspace)
    click.echo(f"Wrote {count:,} rows to {out}.")


@click.command()
@click.argument("file", type=PATH)
@from_option
@weeks_option
@click.option("--out", type=PATH, required=True, help="The CSV file, or .xlsx workbook, to write.")
@click.option("--by", type=click.Choice(["sku", "brand", "category", "retailer"]), default="sku")
@click.option("--unit", type=UNIT, help="Default: the units of the shipments, as in forecast.")
@click.option(
    "--period", type=click.Choice(["weeks", "months", "quarters", "years"]), default="weeks"
)
@click.option("--scenario", metavar="NAME", help="Count this scenario's Drafts as if Final.")
@click.option("--components", is_flag=True, help="Displays as the articles that they hold.")
def plan(
    file: Path,
    first: str,
    weeks: int,
    out: Path,
    by: str,
    unit: str | None,
    period: str,
    scenario: str | None,
    components: bool,
) -> None:
    """Write the demand plan: the latest estimate and its parts. Changes nothing in FILE."""
    from promotool.demand_plan.periods import Length
    from promotool.domain.units import Unit
    from promotool.files.reading import parse_week
    from promotool.workspace.demand_plan import reports
    from promotool.workspace.forecasts import forecasting

    horizon = forecasting.horizon(parse_week(first), weeks)
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        written = reports.write(
            workspace,
            horizon,
            out,
            by,
            Unit(unit or ""),
            progress,
            Length(period),
            scenario,
            as_components=components,
        )
        note_starter(workspace)
    for note in written.notes:
        click.echo(note, err=True)
    click.echo(f"Wrote {written.rows:,} rows to {out}. Unit: {written.unit}.")


@click.command()
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Every figure, for scripts.")
def backtest(file: Path, as_json: bool) -> None:
    """Compare all models on weeks that they have not seen. Changes nothing in FILE."""
    from promotool.workspace.models import training

    from ..wording import backtest_text

    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        result = training.backtest(workspace, progress)
    click.echo(backtest_text.as_json(result) if as_json else backtest_text.as_tables(result))


@click.command()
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
    from promotool.workspace.shoppers import shopper_models

    from ..wording import shoppers_text

    cut = None if holdout_from is None else parse_day(holdout_from)
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        found = shopper_models.try_out(workspace, model, category, cut, seed, progress)
    click.echo(shoppers_text.as_json(found) if as_json else shoppers_text.as_tables(found))


COMMANDS = (train, forecast, plan, backtest, shoppers)
