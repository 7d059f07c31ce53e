"""Fitting and comparing shopper models, and keeping the results in the file."""

import json
from datetime import date
from threading import Lock

import pandas as pd

from promotool import shoppers
from promotool.domain.codes import spelled
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.shoppers.checks.held_out_coupons import HeldOutCoupons
from promotool.shoppers.fitting import held_out_coupons
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Topic
from promotool.store.master_data import catalogue
from promotool.store.shoppers import panels, shopper_fits
from promotool.store.shoppers.shopper_fits import Kept

from ..open_file import Workspace
from . import panel

MODELS = shoppers.MODELS
SEEDED = shoppers.SEEDED


class Loaded:
    """Keeps the panel in memory until it changes. Jobs on several threads may share one."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._data = shoppers.PanelData()
        self._revision = freshness.NEVER_READ
        self.stamps: dict[str, int] = {}
        """Fits are stored with these fingerprints of the panel that they were made on."""

    def data(self, workspace: Workspace) -> shoppers.PanelData:
        store = workspace.store
        with self._lock, store.reading():
            news = freshness.since(store, self._revision)
            if news.concerns([Topic.PANEL, Topic.COMMON_DATA]):
                self._data = shoppers.PanelData(**panels.frames(store))
                self.stamps = panels.stamps(store)
            self._revision = news.revision
            return self._data


def try_out(
    workspace: Workspace,
    model: str,
    category: str | None,
    holdout_from: date | None,
    seed: int,
    progress: Progress = SILENT,
) -> shoppers.Fit:
    """Fit a model without keeping it. The category may be typed in upper or lower case."""
    data = Loaded().data(workspace)
    category = category and spelled(category, shoppers.categories(data))
    return shoppers.fit(data, model, category, holdout_from, progress, seed=seed)


def fit(
    workspace: Workspace,
    category: str,
    model: str,
    progress: Progress = SILENT,
    *,
    study: bool = True,
    seed: int = 0,
) -> str:
    """Fit a model to all of a category's purchases, keep it, and say what was fitted.

    It replaces that model's earlier fit. A model that fits all categories at once is kept for all.
    """
    loaded, store = Loaded(), workspace.store
    progress(0, "Reading the panel")
    data = loaded.data(workspace)
    found = shoppers.fit_along(data, model, category, progress.part(0.1, 1), study=study, seed=seed)
    bodies = {result.categories[0]: result.to_json() for result in found}
    fitted = category if len(found) == 1 else f"{len(found)} categories"
    with store.writing():
        action = workspace.log(f"Fit a shopper model to {fitted}: {MODELS[model]}")
        for name, body in bodies.items():
            shopper_fits.keep(store, name, model, action, loaded.stamps[name], body)
    return fitted


def load(workspace: Workspace, kept: Kept) -> shoppers.Fit:
    try:
        return shoppers.Fit.from_json(shopper_fits.body(workspace.store, kept))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"The fit of {kept.category} cannot be read. Fit it again.") from error


def compare(workspace: Workspace, category: str, seed: int, progress: Progress = SILENT) -> None:
    loaded, store = Loaded(), workspace.store
    progress(0, "Reading the panel")
    table = shoppers.compare(loaded.data(workspace), category, progress.part(0.1, 1), seed=seed)
    with store.writing():
        workspace.log(f"Compare the shopper models on {category}")
        body = table.to_json(orient="index")
        shopper_fits.keep_comparison(store, category, loaded.stamps[category], body)


def fit_best(workspace: Workspace, category: str, seed: int, progress: Progress = SILENT) -> str:
    """Compare the models, and fit the one that did best. Returns its name.

    `nested` is fitted beside it where it can be, since it alone sees what is brought forward.
    """
    compare(workspace, category, seed, progress.part(0, 0.55))
    if not (ranked := panel.ranking(workspace, category)):
        raise InputError(f"No model can be fitted to {category}. Model details has the reasons.")
    if "nested" in ranked[1:]:
        fit(workspace, category, "nested", progress.part(0.55, 0.6), study=False)
    fit(workspace, category, ranked[0], progress.part(0.6, 1), study=False, seed=seed)
    return ranked[0]


def comparison(workspace: Workspace, category: str) -> dict[str, pd.DataFrame]:
    """Return the comparison's views by title, if it was made on the panel as it is now."""
    store = workspace.store
    body = shopper_fits.comparison(store, category, panels.stamps(store).get(category, 0))
    return shoppers.comparison_views(
        pd.DataFrame.from_dict(json.loads(body or "{}"), orient="index")
    )


def scenario(
    workspace: Workspace, loaded: Loaded, kept: Kept, changes: dict[str, shoppers.Change]
) -> pd.DataFrame:
    """Run `shoppers.scenario` on a stored fit."""
    return shoppers.scenario(load(workspace, kept), loaded.data(workspace), changes)


def elasticities(workspace: Workspace, loaded: Loaded, kept: Kept) -> pd.DataFrame:
    """Run `shoppers.elasticities` on a stored fit."""
    return shoppers.elasticities(load(workspace, kept), loaded.data(workspace), kept.category)


def target(
    workspace: Workspace, loaded: Loaded, kept: Kept, coupon: shoppers.Coupon
) -> shoppers.Targeting:
    fit, data = load(workspace, kept), loaded.data(workspace)
    return shoppers.target(fit, data, coupon, own_skus(workspace))


def check_coupons(workspace: Workspace, kept: Kept, progress: Progress = SILENT) -> HeldOutCoupons:
    """Fit a kept model again without the panel's last fifth, and try its coupons on that part."""
    progress(0, "Reading the panel")
    data, seed = Loaded().data(workspace), load(workspace, kept).figures.get("seed", 0)
    return held_out_coupons(data, kept.model, kept.category, progress.part(0.1, 1), seed=seed)


def own_skus(workspace: Workspace) -> set[str]:
    return set(catalogue.skus(workspace.store)) - panels.rivals(workspace.store)
