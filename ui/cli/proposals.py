"""The command that proposes a calendar."""

from pathlib import Path

import click

from .terminal import FROM_HELP, PATH, open_file, progress_bar

_COUNT = click.IntRange(min=0)


@click.command()
@click.argument("file", type=PATH)
@click.option("--from", "first", required=True, metavar="DATE", help=FROM_HELP)
@click.option("--weeks", type=int, required=True)
@click.option("--out", type=PATH, required=True, help="The promotions file to write.")
@click.option("--retailer", required=True, metavar="NAME")
@click.option(
    "--budget", type=float, help="For the period. Default: what the file's budgets leave."
)
@click.option("--gap", type=_COUNT, help="Normal weeks between a SKU's promotions. Default: 3.")
@click.option("--most-at-once", type=_COUNT, help="Promotions in one week, planned ones included.")
@click.option("--most-in-all", type=_COUNT, help="Promotions in the period, likewise.")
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
    most_at_once: int | None,
    most_in_all: int | None,
    depths: tuple[float, ...],
    blocked: tuple[str, ...],
) -> None:
    """Write the promotions that would earn most, as Drafts. Changes nothing in FILE."""
    from promotool.files.reading import parse_week
    from promotool.optimizer.request import USUAL_GAP, ProposalRequest
    from promotool.workspace.forecasts import forecasting
    from promotool.workspace.trade_spend import proposing

    from ..wording import calendar_proposal_text as text

    request = ProposalRequest(
        retailer,
        forecasting.horizon(parse_week(first), weeks),
        gap=USUAL_GAP if gap is None else gap,
        most_at_once=most_at_once,
        most_in_all=most_in_all,
        depths=depths,
        blocked_weeks=frozenset(map(parse_week, blocked)),
    )
    with open_file(file) as workspace, progress_bar() as progress:
        proposal = proposing.propose(workspace, request, budget, progress)
        proposing.write(workspace, proposal, out)
        currency = workspace.units.currency
    for reason, skus in text.left_out(proposal):
        click.echo(f"{reason}: {', '.join(skus)}.", err=True)
    for note in text.notes(proposal, "{:,.0f}".format):
        click.echo(note, err=True)
    click.echo(f"{text.verdict(proposal, '{:,.0f}'.format, currency)} Wrote {out}.")


COMMANDS = (optimize,)
