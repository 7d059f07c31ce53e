"""The commands that export to the ERP, and that list, withdraw and repeat exports."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
@click.option(
    "--split", type=click.Choice(["ship_to", "none"]), help="A figure for each warehouse."
)
@click.option("--components/--no-components", default=None, help="Displays as what they hold.")
@click.option("--unplanned/--no-unplanned", default=None, help="Add the allowance for promotions.")
@click.option("--threshold", multiple=True, metavar="N|N%", help="Smaller changes stay unsent.")
@click.option("--frozen", type=int, metavar="WEEKS", help="These stay as last exported.")
@click.option("--release", is_flag=True, help="Send the changes in the frozen weeks too.")
@click.option("--release-sku", multiple=True, metavar="SKU", help="Send them for this SKU only.")
@click.option("--held-back", type=PATH, metavar="CSV", help="List the changes that are not sent.")
def export(
    file: Path,
    out: Path,
    first: str | None,
    weeks: int | None,
    profile: str,
    drafts: bool,
    all_weeks: bool,
    start_over: bool,
    release: bool,
    release_sku: list[str],
    held_back: Path | None,
    **settings: Any,
) -> None:
    """Write the DP forecast for the ERP, and keep a snapshot of it."""
    from promotool.files.reading import parse_week
    from promotool.workspace.exports import export_profiles, exporting

    from ..wording import export_text

    if held_back and held_back.resolve() == out.resolve():
        raise InputError("--held-back and --out must be different files.")
    with open_file(file) as workspace, progress_bar() as progress:
        horizon = exporting.horizon(workspace, None if first is None else parse_week(first), weeks)
        layout = _completed(export_profiles.named(workspace, profile), **settings)
        request = exporting.Request(
            horizon, layout, drafts, all_weeks, start_over, release, frozenset(release_sku)
        )
        prepared = exporting.prepare(workspace, request, progress)
        if held_back:
            exporting.write_held_back(workspace, prepared, held_back)
        exporting.write(workspace, prepared, out)
        note_starter(workspace)
    said = [*export_text.warnings(prepared), *export_text.frozen_changes(prepared)]
    click.echo("\n".join([*said, f"Wrote {prepared.summary} to {out}."]))


def _completed(
    profile: "ExportProfile",
    constant: list[str],
    split: str | None,
    threshold: list[str],
    frozen: int | None,
    **settings: Any,
) -> "ExportProfile":
    """Return the profile with the settings that the options give."""
    from promotool.files.erp.profiles import UnfilledProfileError

    if not all("=" in pair for pair in constant):
        raise InputError('--constant takes a header and a value, such as "location=NL01".')
    profile = profile.with_constants(dict(pair.split("=", 1) for pair in constant))
    profile = profile.split(split == "ship_to") if split else profile
    settings |= {"frozen_weeks": frozen, **_thresholds(threshold)}
    profile = replace(profile, **{name: new for name, new in settings.items() if new is not None})
    try:
        profile.refuse_unfilled()
    except UnfilledProfileError as error:
        raise InputError(f"{error} {_HOW_TO_FILL}") from None
    return profile


def _thresholds(texts: list[str]) -> dict[str, float]:
    """Return the thresholds as a profile's settings. One that is given sets the other aside."""
    found: dict[str, float] = {"threshold_percent": 0, "threshold_quantity": 0} if texts else {}
    for text in map(str.strip, texts):
        try:
            if text.endswith("%"):
                found["threshold_percent"] = float(text[:-1].replace(",", "."))
            else:
                found["threshold_quantity"] = int(text)
        except ValueError:
            raise InputError(
                f'--threshold takes a quantity or a percentage, such as 20 or 5%, not "{text}".'
            ) from None
    return found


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
    with open_file(file, only_to_read=withdraw is None and reinstate is None) as workspace:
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
