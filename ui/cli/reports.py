"""The command that writes the report for the monthly meeting."""

import sys
from pathlib import Path

import click

from ..startup.system_libraries import missing_libraries_message
from .terminal import PATH, open_file, progress_bar


@click.command()
@click.argument("file", type=PATH)
@click.option("--month", required=True, metavar="YYYY-MM", help="The month that it is about.")
@click.option("--out", type=PATH, required=True, help="The .pdf file or .xlsx workbook to write.")
@click.option(
    "--unit",
    type=click.Choice(["units", "cases", "content"]),
    help="Default: the units of the shipments, as in plan.",
)
def report(file: Path, month: str, out: Path, unit: str | None) -> None:
    """Write the report for the monthly meeting. Changes nothing in FILE."""
    from promotool.domain.units import Unit
    from promotool.files import saving
    from promotool.files.report import workbook
    from promotool.workspace.monthly_report import gathering
    from promotool.workspace.monthly_report.months import Month

    wanted = Month.parse(month)
    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        gathering.refuse_as_target(workspace, out)
        contents = gathering.gather(workspace, wanted, Unit(unit or ""), progress)
    if saving.is_workbook_name(out):
        workbook.write(contents, out)
    else:
        _start_qt()
        from ..report.pages import as_pdf

        saving.write_bytes(as_pdf(contents), out)
    click.echo(f"Wrote the report on {wanted.name} to {out}.")


def _start_qt() -> None:
    """Start Qt for its fonts, without a display. Windows needs none, and has fonts only its way."""
    if message := missing_libraries_message(headless=True):
        raise click.ClickException(message)
    from PySide6.QtWidgets import QApplication

    if not QApplication.instance():
        platform = [] if sys.platform == "win32" else ["-platform", "offscreen"]
        QApplication(["promotool", *platform])


COMMANDS = (report,)
