"""The command that checks the data."""

import json
from pathlib import Path

import click

from .terminal import PATH, open_file, progress_bar


@click.command()
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Every finding, for scripts.")
def check(file: Path, as_json: bool) -> None:
    """List what looks wrong in the data, by the volume at stake. Changes nothing in FILE."""
    from promotool.workspace.data_check import checking
    from promotool.workspace.imports import conflicts

    from ..wording import findings_text

    with open_file(file, only_to_read=True) as workspace, progress_bar() as progress:
        found, waiting = checking.findings(workspace, progress), conflicts.waiting(workspace)
    if as_json:
        report = {"findings": list(map(findings_text.as_record, found))}
        if waiting:
            report["conflicts"] = list(map(findings_text.as_conflict_record, waiting))
        click.echo(json.dumps(report, indent=2))
    else:
        click.echo(findings_text.as_list(found))
        if waiting:
            click.echo(findings_text.as_conflict_list(waiting))


COMMANDS = (check,)
