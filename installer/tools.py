"""The environment that builds, and the programs that it calls."""

import subprocess
from pathlib import Path

import run

HERE = Path(__file__).resolve().parent


class BuildError(Exception):
    """Says what went wrong, to the person who builds."""


def prepare_environment() -> None:
    run.install()
    call(run.PYTHON, "-m", "pip", "install", "--quiet", "--requirement", HERE / "requirements.txt")


def call(*command: str | Path) -> None:
    try:
        code = subprocess.call(command)
    except FileNotFoundError:
        raise BuildError(f"{command[0]} is not installed, or not on the PATH.") from None
    if code:
        raise BuildError(f"This failed, for the reason above: {' '.join(map(str, command))}")
