"""Promo files for the tests: a tiny one with round figures, and a small simulated company."""

import gc
import os
import shutil
from datetime import date

import pytest
from click.testing import CliRunner
from flat_company import FLAT_FILES
from priced_company import PricedMaker

from promotool.domain.schema import PLANNING_KINDS
from promotool.sample import SMALL, simulate
from promotool.ui.cli import main
from promotool.workspace import Workspace
from promotool.workspace.forecasts import totals
from promotool.workspace.imports import importing
from promotool.workspace.models import training

pytest_plugins = ["thorough"]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""At Python's own 700, looking for garbage takes a tenth of the tests' time."""


def pytest_configure():
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@pytest.fixture(scope="session")
def cli():
    """Runs a command. It must succeed, unless `fails` says otherwise."""

    def run(*words, fails=False):
        result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
        assert bool(result.exit_code) == fails, result.output
        return result

    return run


@pytest.fixture(scope="session")
def _flat_original(tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("flat")
    for kind, text in FLAT_FILES.items():
        (folder / f"{kind}.csv").write_text(text, "utf-8")
        cli("import", folder / "flat.promo", kind, folder / f"{kind}.csv")
    with Workspace(folder / "flat.promo") as workspace:
        totals.refresh(workspace.forecaster)
    return folder / "flat.promo"


@pytest.fixture
def flat_file(_flat_original, tmp_path):
    """The untrained file that `flat_company` describes."""
    return shutil.copy(_flat_original, tmp_path / "flat.promo")


@pytest.fixture(scope="session")
def _trained_original(tmp_path_factory):
    path, company = (
        tmp_path_factory.mktemp("small") / "small.promo",
        simulate(date.today(), 0, SMALL),
    )
    with Workspace(path, create=True) as workspace:
        for kind in PLANNING_KINDS:
            importing.add(workspace, kind, getattr(company, kind.name), "the simulation")
        training.train(workspace, "regression")
        totals.refresh(workspace.forecaster)
    return path


@pytest.fixture
def trained_file(_trained_original, tmp_path):
    """A small simulated company, dated around today, with the regression model in use."""
    return shutil.copy(_trained_original, tmp_path / "small.promo")


@pytest.fixture(scope="session")
def _priced_original(tmp_path_factory):
    maker = PricedMaker(today=date.today()).background()
    return maker.save(tmp_path_factory.mktemp("priced") / "priced.promo")


@pytest.fixture
def priced_file(_priced_original, tmp_path):
    """The trained file that `priced_company` describes, with no coming promotions."""
    return shutil.copy(_priced_original, tmp_path / "priced.promo")


@pytest.fixture
def desk(tmp_path):
    """An empty promo file, with the verbs of `mondays.Desk`."""
    from mondays import Desk

    found = Desk(tmp_path / "plan.promo")
    yield found
    found.workspace.close()
