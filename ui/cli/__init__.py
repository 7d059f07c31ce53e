"""The command line. Each command imports what it needs, so that none pays for the others."""

import gc
import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from promotool.domain.errors import PromotoolError, in_plain_words

from ..startup.system_libraries import missing_libraries_message
from . import data, exports, forecasts, imports, proposals, reports, results
from .terminal import PATH, progress_bar


class CommandGroup(click.Group):
    """Treats a lone argument that is not a command as a file to open in the window."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_file = len(args) == 1 and args[0] not in self.commands and not args[0].startswith("-")
        return super().parse_args(ctx, ["open", *args] if is_file or not args else args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (PromotoolError, OSError) as error:
            if isinstance(plain := in_plain_words(error), PromotoolError):
                raise click.ClickException(str(plain)) from error
            raise


@click.group(cls=CommandGroup)
@click.version_option(package_name="promotool")
def main() -> None:
    """Forecast promotions. Without a command, `promotool [FILE]` opens the window."""


@main.command("open")
@click.argument("file", type=PATH, required=False)
def open_window(file: Path | None) -> None:
    """Open the window."""
    if message := missing_libraries_message(headless=False):
        raise click.ClickException(message)
    gc.disable()  # Importing leaves next to no garbage, and looking for it would slow the start.
    try:
        from ..startup.application import run
    finally:
        gc.freeze()
        gc.enable()

    sys.exit(run(file))


@main.command()
@click.argument("file", type=PATH)
def demo(file: Path) -> None:
    """Write the simulated sample company, trained."""
    from promotool.workspace import demo

    with progress_bar() as progress:
        demo.write(file, date.today(), progress)
    click.echo(f"Wrote the sample company to {file}.")


for module in (imports, data, forecasts, results, reports, proposals, exports):
    for command in module.COMMANDS:
        main.add_command(command)
