"""A promo file of each format, of simulated data, opens whole."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from flat_company import exported, query
from record_release import SCRIPTS, script_checksums

from promotool.domain.progress import SILENT
from promotool.forecast import forecast
from promotool.shoppers import Change
from promotool.store.promo_file import migrations
from promotool.workspace import Workspace
from promotool.workspace.accuracy import backtests
from promotool.workspace.models import training
from promotool.workspace.shoppers import panel, shopper_models

FORMATS = Path(__file__).with_name("formats")


TWINS = ("P2179", "P2180")
"""They have the same days and SKUs. When the files were saved, both uplifts were counted."""


def without_twins(by_line):
    return {line: value for line, value in by_line if not line.startswith(TWINS)}


def is_loaded_twice(retailer, sku, monday):
    return retailer == "Korfhuys" and monday < date(2027, 1, 25)


@pytest.fixture(params=sorted(FORMATS.glob("*.promo")), ids=lambda path: path.stem)
def old_file(request, tmp_path):
    return shutil.copy(request.param, tmp_path / request.param.name)


def test_the_current_format_has_a_file():
    assert (FORMATS / f"{len(migrations.scripts())}.promo").exists()


def test_no_released_script_has_been_edited():
    released = SCRIPTS.read_text("utf-8").splitlines()
    assert released
    assert script_checksums()[: len(released)] == released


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
    now, then = (
        {key: units for key, units in exported(path).items() if not is_loaded_twice(*key)}
        for path in (out, FORMATS / out.name)
    )
    # The saved figures came from a cruder estimate of the units shipped for each unit sold.
    assert now == pytest.approx(then, rel=0.04, abs=1)
    assert len(now) > 50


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


@pytest.mark.parametrize("saved", sorted(FORMATS.glob("models/*.promo")), ids=lambda p: p.stem)
def test_every_kind_of_stored_model_gives_what_it_gave_when_it_was_saved(saved, tmp_path):
    expected = json.loads(saved.with_suffix(".json").read_text("utf-8"))
    with Workspace.open(shutil.copy(saved, tmp_path / saved.name)) as workspace:
        data = workspace.forecaster.whole_file(SILENT)
        coming = range(data.history_end + 1, data.history_end + 14)
        lift_factors = {}
        for stored in training.stored(workspace).itertuples():
            training.use(workspace, stored.id)
            lines = forecast(workspace.forecaster.model, data, coming).lines
            lines = lines[lines["promoted"] & (lines["week"] >= coming.start)]
            keys = lines["promo_id"] + " " + lines["sku"]
            lift_factors[stored.name] = without_twins(zip(keys, lines["lift_factor"], strict=True))
            then = expected["lift_factors"]
            then[stored.name] = without_twins(then[stored.name].items())
        cheaper, loaded = {"000101": Change(price_off=20)}, shopper_models.Loaded()
        shares = {
            name: shopper_models.scenario(workspace, loaded, kept, cheaper)["share_after"].tolist()
            for name, kept in panel.fits(workspace, "Cola").items()
        }
    for found, wanted in ((lift_factors, expected["lift_factors"]), (shares, expected["shares"])):
        assert found == {name: pytest.approx(its, abs=1e-5) for name, its in wanted.items()}
