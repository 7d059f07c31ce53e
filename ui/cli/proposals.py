"""The command that proposes a calendar."""

from pathlib import Path

import click

from .terminal import PATH, from_option, open_file, progress_bar, weeks_option

_COUNT = click.IntRange(min=0)


@click.command()
@click.argument("file", type=PATH)
@from_option
@weeks_option
@click.option("--out", type=PATH, required=True, help="The promotions file to write.")
@click.option("--retailer", required=True, metavar="NAME")
@click.option(
    "--budget", type=float, help="For the period. Default: what the file's budgets leave."
)
@click.option("--gap", type=_COUNT, help="Normal weeks between a SKU's promotions. Default: 3.")
@click.option("--most-at-once", type=_COUNT, help="Promotions in one week, planned ones included.")
@click.option("--most-in-all", type=_COUNT, help="Promotions in the period, likewise.")
@click.option("--most-in-leaflet", type=_COUNT, help="Promotions on any page of the leaflet.")
@click.option("--most-front-pages", type=_COUNT, help="Promotions on its front page.")
@click.option("--most-displays", type=_COUNT, help="Promotions with a display of any kind.")
@click.option("--most-gondola-ends", type=_COUNT, help="Promotions with a gondola end.")
@click.option("--most-skus-at-once", type=_COUNT, help="SKUs on promotion in one week.")
@click.option(
    "--least-retailer-margin",
    type=float,
    metavar="PERCENT",
    help="What the retailer must keep of each promotion's sales.",
)
@click.option(
    "--beyond-last-year",
    is_flag=True,
    help="Keep only to the limits given here. Default: the others are as last year.",
)
@click.option(
    "--depth", "depths", type=float, multiple=True, help="An allowed price off. Repeat it."
)
@click.option("--block", "blocked", metavar="DATE", multiple=True, help="A week to keep free.")
def optimize(
    file: Path,
    first: str,
    weeks: int,
    out: Path,
    retailer: str,
    budget: float | None,
    gap: int | None,
    least_retailer_margin: float | None,
    beyond_last_year: bool,
    depths: tuple[float, ...],
    blocked: tuple[str, ...],
    **most: int | None,
) -> None:
    """Write the promotions that would earn most, as Drafts. Changes nothing in FILE."""
    from promotool.files.reading import parse_week
    from promotool.optimizer.request import USUAL_GAP, ProposalRequest, Slot
    from promotool.workspace.forecasts import forecasting
    from promotool.workspace.trade_spend import proposing

    from ..wording import calendar_proposal_text as text

    request = ProposalRequest(
        retailer,
        forecasting.horizon(parse_week(first), weeks),
        gap=USUAL_GAP if gap is None else gap,
        depths=depths,
        blocked_weeks=frozenset(map(parse_week, blocked)),
        least_retailer_margin=least_retailer_margin and least_retailer_margin / 100,
        keeps_to_last_year=not beyond_last_year,
    ).with_most({Slot(name): count for name, count in most.items()})
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        proposal = proposing.propose(workspace, request, budget, progress)
        proposing.write(workspace, proposal, out)
        currency = workspace.units.currency
    for reason, skus in text.left_out(proposal):
        click.echo(f"{reason}: {', '.join(skus)}.", err=True)
    number = "{:,.0f}".format
    notes = text.notes(proposal, number) + text.retailers_limits(proposal, number)
    for note in notes + text.untried(proposal):
        click.echo(note, err=True)
    click.echo(f"{text.verdict(proposal, number, currency)} Wrote {out}.")


COMMANDS = (optimize,)
