"""Builds promotool-VERSION-setup.exe."""

import sys
import tempfile
import tomllib
from pathlib import Path

import click
import platformdirs

import run

from . import packing, payload, runtime
from .tools import BuildError

CACHE = platformdirs.user_cache_path("promotool-installer", False)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def version() -> str:
    return str(tomllib.loads(run.PROJECT.read_text("utf-8"))["project"]["version"])


def require_same_python() -> None:
    if not sys.version.startswith(f"{runtime.SERIES}."):
        raise BuildError(
            f"The installer's bytecode is compiled by the Python in {run.VENV}, which must "
            f"therefore be {runtime.SERIES}. Remove that folder, and start this with "
            f"Python {runtime.SERIES}."
        )


@click.command()
@click.option("--runtime", "archive", type=FILE, help="The embeddable zip. Default: download it.")
@click.option("--trial", is_flag=True, help="Accept any runtime; mark the result not for release.")
@click.option("--quick", is_flag=True, help="Do not compress.")
@click.option("--sign", type=FILE, help="A program that signs the file that it is given.")
def main(archive: Path | None, trial: bool, quick: bool, sign: Path | None) -> None:
    """Build the Windows installer in dist/."""
    edition = packing.Edition(version(), trial, quick, sign)
    try:
        require_same_python()
        archive = archive or runtime.download(CACHE)
        if not trial:
            runtime.verify(archive)
        with tempfile.TemporaryDirectory() as work:
            click.echo("Collecting the runtime, the wheels and the app.")
            folder = payload.assemble(archive, Path(work))
            click.echo("Packing. With compression, this takes some minutes.")
            setup = packing.pack(folder, edition, run.ROOT / "dist")
    except BuildError as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Wrote {setup} ({setup.stat().st_size / 1e6:.1f} MB).")


if __name__ == "__main__":
    main(prog_name="python -m installer")
