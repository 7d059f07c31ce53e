"""The trial from start to end."""

import shutil
import tempfile
import time
from pathlib import Path

import click

import run

from .. import build, packing, payload, runtime, versions
from ..tools import BuildError
from . import earlier_release, stand_ins
from .expectations import TrialError
from .laptop import Laptop
from .screen import virtual_screen
from .wine import fresh_wine

_RESULTS = run.ROOT / "build" / "installer-check"
_PAIR = versions.UNDER_WINE
_NEXT = packing.Edition("999.0.0", trial=True, quick=True)


@click.command()
@click.option("--runtime", "archive", type=build.FILE, help="python.org's zip, not the stand-in.")
@click.option("--quick", is_flag=True, help="Do not compress, nor check the size.")
@click.option("--upgrade-from", "revision", metavar="REVISION", help="Also upgrade that release.")
def main(archive: Path | None, quick: bool, revision: str | None) -> None:
    """Build the installer; install, use, upgrade and uninstall it under Wine."""
    shutil.rmtree(_RESULTS, ignore_errors=True)
    _RESULTS.mkdir(parents=True)
    try:
        if versions.for_this_python() != _PAIR:
            raise BuildError(
                f"Wine runs only Qt {_PAIR.qt}, so start this with Python {_PAIR.series}."
            )
        if archive:
            runtime.verify(archive, _PAIR)
        edition = packing.Edition(build.version(), trial=not archive, quick=quick)
        with tempfile.TemporaryDirectory() as work:
            _try(archive or stand_ins.runtime(), edition, Path(work), revision)
    except (BuildError, TrialError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Passed. Look at the screenshots in {_RESULTS}.")


def _try(archive: Path, edition: packing.Edition, work: Path, revision: str | None) -> None:
    started = time.monotonic()

    def report(finding: str) -> None:
        click.echo(f"{time.monotonic() - started:5.0f} s  {finding}")

    files = payload.assemble(archive, work / "build", _PAIR)
    setup = packing.pack(files, edition, _RESULTS)
    report(f"Built {setup.name}: {setup.stat().st_size / 1e6:.1f} MB.")
    with virtual_screen() as screen, fresh_wine(work / "wine", screen) as wine:
        laptop = Laptop(wine, _RESULTS)
        report(laptop.install(setup, files, edition.version))
        report(laptop.import_everything())
        report(laptop.forecast(work / "linux"))
        report(laptop.fail_a_command())
        # A next version that has lost a package, which the upgrade must not leave behind.
        lost = files / "runtime" / runtime.LIBRARIES / "promotool" / "sample"
        kept = lost.rename(work / "sample")
        next_setup = packing.pack(files, _NEXT, work)
        report(laptop.use_window(next_setup))
        report(laptop.upgrade(next_setup, files, _NEXT.version))
        report(laptop.uninstall())
        if revision:
            kept.rename(lost)
            earlier = earlier_release.build(revision, archive, work / "earlier")
            report(laptop.upgrade_release(earlier, setup, files, edition.version))


if __name__ == "__main__":
    main(prog_name="installer/check")
