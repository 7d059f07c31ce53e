"""Builds promotool-VERSION-setup.exe."""

import tempfile
import tomllib
from pathlib import Path

import click
import platformdirs

import run

from . import packing, payload, runtime, versions
from .tools import BuildError

CACHE = platformdirs.user_cache_path("promotool-installer", False)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def version() -> str:
    return str(tomllib.loads(run.PROJECT.read_text("utf-8"))["project"]["version"])


@click.command()
@click.option("--runtime", "archive", type=FILE, help="The embeddable zip. Default: download it.")
@click.option("--trial", is_flag=True, help="Accept any runtime; mark the result not for release.")
@click.option("--quick", is_flag=True, help="Do not compress.")
@click.option("--sign", type=FILE, help="A program that signs the file that it is given.")
@click.option("--distributor", envvar="DISTRIBUTOR", help="Who offers Qt's source, and an address.")
def main(
    archive: Path | None, trial: bool, quick: bool, sign: Path | None, distributor: str | None
) -> None:
    """Build the Windows installer in dist/."""
    edition = packing.Edition(version(), trial, quick, sign)
    try:
        pair = versions.for_this_python()
        archive = archive or runtime.download(pair, CACHE)
        if not trial:
            runtime.verify(archive, pair)
        with tempfile.TemporaryDirectory() as work:
            click.echo(f"Collecting Python {pair.python}, Qt {pair.qt}, the wheels and the app.")
            folder = payload.assemble(archive, Path(work), pair, distributor)
            click.echo("Packing. With compression, this takes some minutes.")
            setup = packing.pack(folder, edition, pair, run.ROOT / "dist")
    except BuildError as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Wrote {setup} ({setup.stat().st_size / 1e6:.1f} MB).")


if __name__ == "__main__":
    main(prog_name="python -m installer")
