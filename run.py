"""Set promotool up in .venv beside this file, then run it. Needs nothing but Python.

python run.py [ARGUMENTS]          the promotool command: without arguments, the window
python run.py test [ARGUMENTS]     the tests, without a display; arguments go to pytest
python run.py lowest [ARGUMENTS]   the same, on the lowest versions that pyproject.toml admits
python run.py lint                 style, types and the import contracts
python run.py ci                   lint and the tests, side by side
"""

import hashlib
import importlib.util
import os
import re
import runpy
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 - any Python may be asked to run this file
    sys.exit(f"promotool needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LOWEST_VENV = ROOT / "build" / "lowest"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
PROJECT = ROOT / "pyproject.toml"
CONSTRAINTS = ROOT / "constraints.txt"

# The pinned versions have no wheels for later Pythons, which get the newest releases instead.
LAST_PINNED_PYTHON = (3, 13)

LINTERS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("python", "ui/forms/stubs.py"),
    ("mypy", "promotool", "ui", "installer", "run.py"),
    ("lint-imports", "--no-logo"),
)

# Each core already has a worker, so threads in the numerical libraries would only wait for one.
TEST_VARIABLES = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "QT_QPA_PLATFORM": "offscreen",
}

# With worksteal each worker gets one stretch of the tests, so that few fixtures are built twice,
# and the first to finish takes over from the others.
PYTEST_OPTIONS = ("--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        return test(arguments[1:], VENV)
    if arguments[:1] == ["lowest"]:
        return test(arguments[1:], LOWEST_VENV)
    if arguments == ["lint"]:
        return lint()
    if arguments == ["ci"]:
        return lint_and_test()
    install()
    return subprocess.call([PROGRAMS / "promotool", *arguments])


def test(arguments: list[str], environment: Path) -> int:
    # Loaded by its path, since the project is not installed in the Python that runs this file.
    libraries = runpy.run_path(str(ROOT / "ui" / "startup" / "system_libraries.py"))
    message = libraries["missing_libraries_message"](headless=True)
    if message:
        sys.exit(message)
    install("test", environment=environment)
    python = python_of(environment)
    # Where Python is told to keep no byte code, each process that a test starts would compile anew.
    compile_ahead(python, ROOT / "promotool", ROOT / "ui")
    command = [str(python.with_name("pytest")), *PYTEST_OPTIONS, *arguments]
    return subprocess.call(command, cwd=ROOT, env=os.environ | TEST_VARIABLES)


def lint() -> int:
    install("lint")
    codes = [subprocess.call([PROGRAMS / name, *options], cwd=ROOT) for name, *options in LINTERS]
    return int(any(codes))


def lint_and_test() -> int:
    install("lint", "test")
    with ThreadPoolExecutor() as pool:
        linting = pool.submit(lint)
        return int(any([test([], VENV), linting.result()]))


def install(*extras: str, environment: Path = VENV) -> None:
    """Install the project with these extras, unless nothing changed since the last time."""
    python = python_of(environment)
    # The folder counts too: an editable install stops working when it is moved.
    recipe = hashlib.sha256(PROJECT.read_bytes() + CONSTRAINTS.read_bytes() + bytes(ROOT))
    stamps = {environment / f"installed-{part}" for part in ("app", *extras)}
    if python.exists() and all(s.exists() and s.read_bytes() == recipe.digest() for s in stamps):
        return
    print(f"Installing promotool in {environment}. This can take a few minutes.", file=sys.stderr)
    if not holds(python, "import pip"):
        create_environment(environment)
    command = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if environment == LOWEST_VENV:
        # On a later Python these have no wheels, and compiling them would take hours.
        command += ["--only-binary=numpy,pandas,scikit-learn,scipy", *lowest_versions()]
    elif holds(python, f"import sys; sys.exit(sys.version_info[:2] > {LAST_PINNED_PYTHON})"):
        command += ["--constraint", CONSTRAINTS.name]
    command += ["--no-compile", "--editable", f".[{','.join(extras)}]" if extras else "."]
    # Standard output is kept for the command's own answer, which a script may be reading.
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed, for the reason above. Run this again to retry.")
    # pip would do this on one core, and for the libraries' own tests too: a third of their code.
    compile_ahead(python, environment / ("Lib" if os.name == "nt" else "lib"))
    for stamp in stamps:
        stamp.write_bytes(recipe.digest())


def compile_ahead(python: Path, *folders: Path) -> None:
    """Write the byte code for these folders, on all cores. A file that fails is passed over."""
    options = ["-qq", "-j0", "-x", r"site-packages.*[/\\]tests[/\\]"]
    subprocess.call([python, "-W", "ignore", "-m", "compileall", *options, *folders])


def lowest_versions() -> list[str]:
    """Each of the program's dependencies, pinned at its lower bound."""
    import tomllib  # An older Python must get as far as the message at the top.

    declared = tomllib.loads(PROJECT.read_text("utf-8"))["project"]["dependencies"]
    bounds = {text: re.match(r"([\w.-]+)>=([\w.]+)", text) for text in declared}
    if unbounded := [text for text, bound in bounds.items() if not bound]:
        sys.exit(f"Give {', '.join(unbounded)} a lower bound (>=) in {PROJECT.name}.")
    return [f"{bound[1]}=={bound[2]}" for bound in bounds.values() if bound]


def python_of(environment: Path) -> Path:
    return environment / PYTHON.relative_to(VENV)


def holds(python: Path, code: str) -> bool:
    """Whether an environment's own Python, which may differ from this one, runs the code."""
    return python.exists() and subprocess.call([python, "-c", code], stderr=subprocess.DEVNULL) == 0


def create_environment(environment: Path) -> None:
    if not importlib.util.find_spec("ensurepip"):
        sys.exit(
            "This Python cannot make a virtual environment. On Debian and Ubuntu, add that with\n\n"
            f"    sudo apt-get install python3.{sys.version_info.minor}-venv\n\n"
            "and run this again."
        )
    is_new = not python_of(environment).exists()
    try:
        venv.create(environment, clear=is_new, symlinks=os.name != "nt", with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make a virtual environment in {environment}: {error}")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
