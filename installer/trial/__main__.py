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
from .deployment import Deployment
from .expectations import TrialError
from .installation import Setup
from .laptop import Laptop
from .screen import virtual_screen
from .wine import fresh_wine

_RESULTS = run.ROOT / "build" / "installer-check"
_PAIR = versions.UNDER_WINE
# As texts these two would sort the other way round. Both are later than any release.
_OLDER = packing.Edition("999.9.0", trial=True, quick=True)
_NEWER = packing.Edition("999.10.0", trial=True, quick=True)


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
    setup = _pack(files, edition, _RESULTS)
    report(f"Built {setup.program.name}: {setup.program.stat().st_size / 1e6:.1f} MB.")
    bare = _without_app(files, work / "bare")
    older, newer = _pack(bare, _OLDER, work), _pack(bare, _NEWER, work)
    # A next version that has lost a package, which the upgrade must not leave behind.
    shutil.rmtree(files / "runtime" / runtime.LIBRARIES / "promotool" / "sample")
    next_setup = _pack(files, _NEWER, work / "next")
    with virtual_screen(_RESULTS) as screen:
        with fresh_wine(work / "laptop", screen) as wine:
            laptop = Laptop(wine)
            report(laptop.install(setup))
            report(laptop.import_everything())
            report(laptop.forecast(work / "linux"))
            report(laptop.fail_a_command())
            report(laptop.use_window(next_setup))
            report(laptop.upgrade(next_setup))
            report(laptop.uninstall())
            if revision:
                earlier = earlier_release.build(revision, archive, work / "earlier")
                report(laptop.upgrade_release(earlier, setup))
        with fresh_wine(work / "deployment", screen) as wine:
            deployment = Deployment(wine, older, newer)
            report(deployment.try_old_windows())
            report(deployment.try_without_rights())
            report(deployment.try_both_scopes())
            report(deployment.use_for_all_users(setup, laptop.promo_file))


def _pack(files: Path, edition: packing.Edition, folder: Path) -> Setup:
    program = packing.pack(files, edition, _PAIR, folder)
    return Setup(program, edition.version, frozenset(packing.manifest(files)))


def _without_app(files: Path, folder: Path) -> Path:
    """Copy a payload without its libraries. What is left installs in a moment."""
    return shutil.copytree(files, folder / files.name, ignore=shutil.ignore_patterns("Lib"))


if __name__ == "__main__":
    main(prog_name="installer/check")
