"""Format 1 of a stored model, which gave a class's name and its fields by position.

Released promo files hold such models, so this table never changes.
"""

from typing import Any

_CLASSES = {
    "Model": (
        "model",
        "name lift drivers profiles lift_limits correction baseline_rule holidays pairs ranges "
        "trained_on notes driver_worth diagnostics",
    ),
    "BaselineRule": ("baseline_rule", "steadiness follows_consumers season order_season"),
    "Season": ("season", "patterns"),
    "Pattern": ("season_pattern", "label values changes"),
    "Drivers": ("drivers", "numbers choices"),
    "Holidays": ("holidays", "weeks"),
    "Pairs": ("cannibalization", "retailer source victim alone together evidence strong"),
    "Profile": ("loading_profile", "retailer loading_group first shares origin cases"),
    "Ranges": ("intervals", "normal promoted normal_orders loading"),
    "Spread": ("interval", "under over sizes"),
    "Best": ("boosted_ridge", "ridge terms forest forest_weight"),
    "Ridge": ("ridge", "terms mean spread coefficients departures"),
    "Departures": ("group_effects", "label values coefficients"),
    "Forest": ("forest", "feature threshold leaves"),
    "Regression": ("regression", "equations"),
    "Equation": ("equation", "constant terms coefficients"),
    "Diagnostics": ("diagnostics", "group cases coefficients checks residual_plot pp_plot"),
    "Check": ("assumption_check", "name value passed verdict"),
    "Inputs": ("scaled_inputs", "terms low span"),
    "Tree": ("tree", "inputs tree"),
    "Network": ("network", "inputs hidden_weights hidden_bias output_weights output_bias"),
    "SupportVectors": ("support_vectors", "inputs vectors weights constant gamma"),
    "Backtest": ("backtest", "table method"),
}


def with_names(class_name: str, values: list[Any]) -> tuple[str, dict[str, Any]]:
    """Return the record's tag, and its values by field name."""
    tag, names = _CLASSES[class_name]
    return tag, dict(zip(names.split(), values, strict=True))
