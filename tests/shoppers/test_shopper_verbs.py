"""What a planner does with the models, and what is said when it cannot be done."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from promotool.domain.errors import CancelledError, InputError
from promotool.domain.progress import Progress
from promotool.shoppers import (
    MODELS,
    Change,
    Fit,
    PanelData,
    categories,
    compare,
    fit,
    scenario,
    source_of_volume,
)
from promotool.shoppers.panel.assortment import amounts
from promotool.shoppers.panel.building import panel_of

OURS = "000111"


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("name", MODELS)
def test_a_stored_fit_answers_alike(cola, name):
    found = fit(cola, name)
    stored = Fit.from_json(found.to_json())
    assert json.dumps(stored.summary(), allow_nan=False) == json.dumps(found.summary())
    changes = {OURS: Change(price_off=30, feature=1), "000101": Change(delisted=True)}
    table = scenario(stored, cola, changes)
    pd.testing.assert_frame_equal(table, scenario(found, cola, changes))
    table = table.set_index("sku")
    assert table.loc[OURS, "share_after"] > table.loc[OURS, "share_before"]
    assert table.loc["000101", "volume_after"] == 0


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("name", MODELS)
def test_nothing_is_learnt_after_the_cut(cola, name):
    cut = int(cola.purchases["date"].quantile(0.8))
    later = cola.purchases["date"] >= cut
    # After the cut, the buyers of each day trade their SKUs.
    swapped = cola.purchases[later].groupby("date")["sku"].transform(lambda skus: np.roll(skus, 1))
    other = replace(
        cola, purchases=cola.purchases.assign(sku=swapped.combine_first(cola.purchases["sku"]))
    )
    one, two = fit(cola, name, holdout_from=cut), fit(other, name, holdout_from=cut, study=False)
    assert one.figures.get("coefficients") == pytest.approx(two.figures.get("coefficients"))
    if name != "nested":
        assert one.tracking["predicted"].to_numpy() == pytest.approx(two.tracking["predicted"])


@pytest.mark.parametrize("name", MODELS)
def test_a_fit_can_be_cancelled(cola, name):
    def listener(fraction, step):
        if fraction > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        fit(cola, name, progress=Progress(listener))


def test_the_sources_add_up_to_the_gain(cola, nested, company):
    own = set(company.products["sku"])
    parts = source_of_volume(nested, cola, {OURS: Change(price_off=25, display=1)}, own)
    assert parts.rivals + parts.own + parts.brought_forward + parts.new == pytest.approx(parts.gain)
    assert min(parts.rivals, parts.own, parts.brought_forward) > 0
    assert parts.new >= 0
    assert parts.own_skus["lost"].sum() == pytest.approx(parts.own)
    assert parts.own_skus["factor"].between(0, 1).all()
    assert not parts.unseen


def test_a_model_without_timing_says_what_it_cannot_see(choices):
    data = PanelData(choices=choices)
    parts = source_of_volume(fit(data, "logit"), data, {"A": Change(feature=1)}, {"A", "B"})
    assert parts.rivals + parts.own == pytest.approx(parts.gain)
    assert parts.unseen == ("brought_forward", "new")


def test_a_comparison_gives_reasons(choices):
    table = compare(PanelData(choices=choices), "No category")
    assert "no dates" in table.loc["nested", "Note"]
    assert table.loc["logit", "U²"] > table.loc["naive", "U²"] == 0
    assert table["Cases"].nunique() == 1


def test_several_categories_give_one_result(choices):
    both = pd.concat([choices, choices.assign(sku=choices["sku"].str.lower())])
    products = pd.DataFrame({"sku": list("ABCDabc"), "category": list("XXXXxxx")})
    data = PanelData(choices=both, products=products)
    assert categories(data) == ["No category", "X", "x"]
    found = fit(data, "logit").summary()
    assert "only one SKU" in found["skipped"]["No category"]
    apart = sum(fit(data, "logit", its).summary()["log_likelihood"] for its in "Xx")
    assert found["log_likelihood"] == pytest.approx(apart)


def test_what_is_lacking_is_named(choices, cola, nested):
    flat = PanelData(choices=choices.assign(price=choices["sku"].map(ord)))
    decided = PanelData(choices=choices.assign(feature=choices["chosen"]))
    for data, name, words in [
        (PanelData(), "logit", "no household panel"),
        (cola, "probit", "no shopper model"),
        (replace(cola, trips=pd.DataFrame()), "nested", "Import trips"),
        (PanelData(choices=choices), "shares", "no dates"),
        (flat, "logit", "do not vary"),
        (flat, "mixed", "do not vary"),
        (flat, "factorization", "do not vary"),
        (PanelData(choices=choices), "logit_demographics", "Import households"),
        (replace(cola, trips=pd.DataFrame()), "nested_demographics", "Import trips"),
        (flat, "agents", "never vary"),
        (decided, "logit", "did not converge"),
    ]:
        with pytest.raises(InputError, match=words):
            fit(data, name)
    with pytest.raises(InputError, match="both before and in"):
        fit(cola, "logit", holdout_from=0)
    with pytest.raises(InputError, match="has changed"):
        scenario(nested, replace(cola, purchases=cola.purchases[1:]), {})


def test_a_wrong_sign_gets_a_caution(choices):
    found = fit(PanelData(choices=choices.assign(price=4 - choices["price"])), "logit")
    assert "effect of price has the wrong sign" in found.cautions[0]


def test_the_order_of_rows_does_not_matter(choices):
    shuffled = choices.sample(frac=1, random_state=0)
    one, two = (panel_of(PanelData(choices=frame), "No category") for frame in (choices, shuffled))
    assert one.chosen.tolist() == two.chosen.tolist()
    assert one.shelf.price[:20, 0].tolist() == choices.query("sku == 'A'")["price"][:20].tolist()


def test_pack_sizes_are_compared_only_in_one_unit():
    assert amounts(["4 x 1.5 l", "500 ml"]).tolist() == [6, 0.5]
    assert amounts(["1 LB", "6 CT"]).tolist() == [1, 1]


def test_importing_loads_no_slow_library():
    check = "import sys, promotool.shoppers; assert not {'scipy', 'sklearn'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
