"""The commands that export to the ERP, and that list, withdraw and repeat exports."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from promotool.domain.errors import InputError

from .terminal import FROM_HELP, PATH, UNIT, note_starter, open_file, progress_bar

if TYPE_CHECKING:
    from promotool.files.erp import ExportProfile

_HOW_TO_FILL = (
    'Edit it in the window, or give --constant "HEADER=value" ("HEADER=" for Nothing) '
    "and --period weeks or months."
)


@click.command()
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, required=True, help="The file to write.")
@click.option("--from", "first", metavar="DATE", help=f"{FROM_HELP} Default: this week.")
@click.option("--weeks", type=int, help="Default: until the last promotion is over.")
@click.option("--profile", default="default", help="The ERP layout to write.")
@click.option("--constant", multiple=True, metavar="HEADER=VALUE", help="Fills a constant column.")
@click.option("--period", type=click.Choice(["weeks", "months"]), help="What the ERP plans in.")
@click.option("--unit", type=UNIT, help="What the quantities count. Default: the profile's.")
@click.option("--drafts", is_flag=True, help="Count Draft promotions too.")
@click.option("--all-weeks", is_flag=True, help="Also weeks and SKUs without a promotion.")
@click.option("--start-over", is_flag=True, help="Everything, for an ERP that gets only changes.")
def export(
    file: Path,
    out: Path,
    first: str | None,
    weeks: int | None,
    profile: str,
    constant: list[str],
    period: str | None,
    unit: str | None,
    **choices: bool,
) -> None:
    """Write the DP forecast for the ERP, and keep a snapshot of it."""
    from promotool.files.reading import parse_week
    from promotool.workspace.exports import export_profiles, exporting

    from ..wording import export_text

    with open_file(file) as workspace, progress_bar() as progress:
        horizon = exporting.horizon(workspace, None if first is None else parse_week(first), weeks)
        layout = _completed(export_profiles.named(workspace, profile), constant, period)
        layout = replace(layout, unit=unit or layout.unit)
        prepared = exporting.prepare(
            workspace, exporting.Request(horizon, layout, **choices), progress
        )
        exporting.write(workspace, prepared, out)
        note_starter(workspace)
    click.echo("\n".join([*export_text.warnings(prepared), f"Wrote {prepared.summary} to {out}."]))


def _completed(
    profile: "ExportProfile", constants: list[str], period: str | None
) -> "ExportProfile":
    from promotool.files.erp.profiles import UnfilledProfileError

    if not all("=" in pair for pair in constants):
        raise InputError('--constant takes a header and a value, such as "location=NL01".')
    profile = profile.with_constants(dict(pair.split("=", 1) for pair in constants))
    profile = replace(profile, period=period or profile.period)
    try:
        profile.refuse_unfilled()
    except UnfilledProfileError as error:
        raise InputError(f"{error} {_HOW_TO_FILL}") from None
    return profile


@click.command()
@click.argument("file", type=PATH)
@click.option("--withdraw", type=int, metavar="NUMBER", help="It never reached the ERP.")
@click.option("--reinstate", type=int, metavar="NUMBER", help="It did reach the ERP after all.")
@click.option("--again", type=int, metavar="NUMBER", help="Write it once more, to --out.")
@click.option("--out", type=PATH, help="The file that --again writes.")
def exports(
    file: Path, withdraw: int | None, reinstate: int | None, again: int | None, out: Path | None
) -> None:
    """List the exports; or withdraw one, or write one again."""
    from promotool.workspace.exports import earlier_exports, exporting

    from ..wording import export_text

    if sum(number is not None for number in (withdraw, reinstate, again)) > 1:
        raise InputError("Give only one of --withdraw, --reinstate and --again.")
    if (again is None) != (out is None):
        raise InputError("--again and --out go together.")
    with open_file(file) as workspace:
        if again is not None and out:
            advice = earlier_exports.write_again(workspace, again, out)
            click.echo(f"Wrote export {again} to {out}. {advice}".strip())
            return
        if withdraw is not None:
            earlier_exports.withdraw(workspace, withdraw)
        if reinstate is not None:
            earlier_exports.reinstate(workspace, reinstate)
        click.echo(export_text.listed(exporting.history(workspace)))


COMMANDS = (export, exports)
