"""`python -m installer`: set the project and the build tools up in .venv, and build there."""

import subprocess
import sys

import run

from .tools import prepare_environment

if __name__ == "__main__":
    prepare_environment()
    sys.exit(subprocess.call([run.PYTHON, "-m", "installer.build", *sys.argv[1:]]))
