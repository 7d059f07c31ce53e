"""The household models through the command line, on a real file."""

import json

import pandas as pd


def test_the_command_fits_each_kind_of_household_model(cli, cola, tmp_path):
    file, source = tmp_path / "panel.promo", tmp_path / "rows.csv"
    for kind in ("purchases", "trips"):
        rows = getattr(cola, kind)
        rows.assign(date=pd.to_datetime(rows["date"], unit="D")).to_csv(source, index=False)
        cli("import", file, kind, source)
    found = {}
    for model in ("mixed", "poisson", "factorization"):
        words = model, "--holdout-from", "2026-03-23", "--seed", 3, "--json"
        found[model] = json.loads(cli("shoppers", file, *words).stdout)
        assert found[model]["holdout"]["u_squared"] > 0
    assert set(found["mixed"]["std_errors"]) == {"price", "price_sd"}
    assert "seed" not in found["mixed"] and found["poisson"]["seed"] == 3
    held_out = found["factorization"]["holdout"]
    assert held_out["u_squared"] > held_out["paper_form"]["u_squared"]
    assert "Import households" in cli("shoppers", file, "logit_demographics", fails=True).stderr
