"""Released import paths that now lead elsewhere. Each keeps working, with its old names."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED: dict[str, tuple[str, dict[str, str]]] = {
    "domain.kinds": ("domain.schema", {}),
    "workspace.backtests": ("workspace.accuracy.backtests", {}),
    "workspace.calendar": ("workspace.promotions.calendar", {}),
    "workspace.doubts": ("workspace.promotions.entry.entry_warnings", {}),
    "workspace.drafting": ("workspace.promotions.entry.drafting", {}),
    "workspace.editing": ("workspace.promotions.editing", {}),
    "workspace.entering": ("workspace.promotions.entry.entering", {}),
    "workspace.export_profiles": ("workspace.exports.export_profiles", {}),
    "workspace.exporting": ("workspace.exports.exporting", {}),
    "workspace.forecaster": ("workspace.forecasts.forecaster", {}),
    "workspace.forecasting": ("workspace.forecasts.forecasting", {}),
    "workspace.hindsight": ("workspace.accuracy.past_forecasts", {"Hindsight": "PastForecasts"}),
    "workspace.holdings": ("workspace.imports.file_contents", {"Holding": "KindContents"}),
    "workspace.importing": ("workspace.imports.importing", {"Intake": "Merger"}),
    "workspace.intake": ("workspace.imports.merging", {}),
    "workspace.loading_profiles": ("workspace.models.loading_profiles", {}),
    "workspace.overview": ("workspace.promotions.overview", {}),
    "workspace.pairs": ("workspace.models.pairs", {}),
    "workspace.panel": ("workspace.shoppers.panel", {}),
    "workspace.paperwork": ("workspace.promotions.trade_documents", {}),
    "workspace.plan_cache": ("workspace.forecasts.plan_cache", {}),
    "workspace.pricing": ("workspace.promotions.pricing", {}),
    "workspace.proposing": ("workspace.imports.preview", {"Proposal": "ImportProposal"}),
    "workspace.reconciling": ("workspace.imports.matching.history", {}),
    "workspace.review": ("workspace.promotions.review", {}),
    "workspace.scoring": (
        "workspace.accuracy.scoring",
        {"Standings": "VolumeScores", "Contest": "ValueAdded"},
    ),
    "workspace.shopper_models": ("workspace.shoppers.shopper_models", {}),
    "workspace.standing": ("workspace.file_status", {}),
    "workspace.totals": ("workspace.forecasts.totals", {}),
    "workspace.track_record": ("workspace.promotions.details.earlier_promotions", {}),
    "workspace.training": ("workspace.models.training", {}),
    "workspace.variants": ("workspace.promotions.variants", {}),
    "workspace.volume_sources": ("workspace.shoppers.volume_sources", {}),
    "workspace.what_if": (
        "workspace.promotions.what_if",
        {"Comparison": "VariantComparison", "Outcome": "VariantOutcome"},
    ),
}
"""This gives for each old module the present one, and the new names of what was renamed in it."""


class _MovedModules:
    """Finds and loads the modules that have moved. Python asks it only about missing ones."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_moved = name.startswith("promotool.") and name.removeprefix("promotool.") in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        place, renamed = MOVED[module.__name__.removeprefix("promotool.")]
        present = vars(import_module(f"promotool.{place}"))
        vars(module).update({name: value for name, value in present.items() if name[0] != "_"})
        vars(module).update({old: present[new] for old, new in renamed.items()})


def install() -> None:
    sys.meta_path.append(_MovedModules())
