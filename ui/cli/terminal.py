"""What the commands share: their kinds of argument, the progress bar, and opening the file."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from promotool.domain.progress import SILENT, Progress
from promotool.files import synced_folders

if TYPE_CHECKING:
    from promotool.workspace import Workspace


class _FilePath(click.Path):
    """A path. If it is the command's promo file and lies in a synced folder, it gets a warning."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path: Any = super().convert(value, param, ctx)
        if param and param.name == "file" and (warning := synced_folders.warning(path)):
            click.echo(f"Warning: {warning}", err=True)
        return path


PATH = _FilePath(dir_okay=False, path_type=Path)
UNIT = click.Choice(["units", "cases", "content", "money"])
FROM_HELP = "Any date in the first week, or a week such as 2026-W53."
from_option = click.option("--from", "first", required=True, metavar="DATE", help=FROM_HELP)
weeks_option = click.option("--weeks", type=int, required=True, help="How many weeks.")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield SILENT
        return
    with click.progressbar(length=100, file=sys.stderr, show_eta=False, item_show_func=str) as bar:
        yield Progress(lambda done, step: bar.update(max(0, int(100 * done) - bar.pos), step))


def open_file(file: Path, *, only_to_read: bool = False) -> "Workspace":
    """Open the promo file. Reading does not upgrade it, which would lock older programs out."""
    from promotool.workspace import Workspace

    return Workspace.open(file, keep_format=only_to_read)


def note_starter(workspace: "Workspace") -> None:
    if workspace.forecaster.model.is_starter:
        click.echo("These figures come from the starter model, not from your own history.")
