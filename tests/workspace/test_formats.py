"""A promo file of each format, of simulated data, opens whole."""

import shutil
from pathlib import Path

import pytest
from scenery import exported, query

from promotool.store import migrations
from promotool.workspace import Workspace, backtests, panel, shopper_models, training

FORMATS = Path(__file__).with_name("formats")


@pytest.fixture(params=sorted(FORMATS.glob("*.promo")), ids=lambda path: path.stem)
def old_file(request, tmp_path):
    return shutil.copy(request.param, tmp_path / request.param.name)


def test_the_current_format_has_a_file():
    assert (FORMATS / f"{len(migrations.scripts())}.promo").exists()


def test_no_row_is_lost(old_file):
    tables = query(old_file, "SELECT name FROM sqlite_schema WHERE type = 'table'")

    def counts():
        return {name: query(old_file, f"SELECT count(*) FROM {name}") for (name,) in tables}

    before = counts()
    Workspace.open(old_file).close()
    assert counts() == before


def test_it_exports_what_it_did(cli, old_file):
    out = old_file.with_suffix(".csv")
    cli("export", old_file, "--out", out, "--from", "2026-12-21", "--weeks", 13)
    assert exported(out) == pytest.approx(exported(FORMATS / out.name), abs=1)


def test_its_models_backtest_and_shopper_fits_still_work(old_file):
    with Workspace.open(old_file) as workspace:
        for stored in training.stored(workspace).itertuples():
            training.use(workspace, stored.id)
            assert workspace.forecaster.model.label == stored.label
        assert len(backtests.latest(workspace).overall("consumer")) == 5
        fits = panel.fits(workspace, "Cola")
        assert set(fits) == {"nested", "factorization"}
        for kept in fits.values():
            usual = shopper_models.scenario(workspace, shopper_models.Loaded(), kept, {})
            assert usual["share_before"].sum() == pytest.approx(1)
